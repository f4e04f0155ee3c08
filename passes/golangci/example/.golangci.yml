version: "2"

linters:
  enable:
    - heddle
  settings:
    custom:
      heddle:
        type: module
        description: Finds data races, deadlocks and assertions that may fail.
        original-url: github.com/heddle/heddle
        settings: # these are the defaults
          checks: [datarace, lockuse, blocking, assertion]
          level: likely

issues: # show every finding, as heddle's own command does
  max-issues-per-linter: 0
  max-same-issues: 0
  uniq-by-line: false
