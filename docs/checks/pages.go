// Package checks holds the manual's page for each check, which the commands also print.
//
// It lies outside internal only because a package can embed no file above its own folder.
package checks

import "embed"

// Pages has one Markdown file for each check, named after it. Their text and layout may change in any release.
//
//go:embed *.md
var Pages embed.FS
