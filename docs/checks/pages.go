// Package checks holds the manual's page for each check, which the commands also print.
package checks

import "embed"

// Pages has one Markdown file for each check, named after it.
//
//go:embed *.md
var Pages embed.FS
