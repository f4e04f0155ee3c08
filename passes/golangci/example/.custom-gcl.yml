# `golangci-lint custom` reads this file, and builds ./custom-gcl.
version: v2.15.0
plugins:
  - module: github.com/heddle/heddle
    import: github.com/heddle/heddle/passes/golangci
    version: latest # pin a release or a commit, so that findings change only when you choose
