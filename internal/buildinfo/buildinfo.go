// Package buildinfo names this build and the format that it writes.
package buildinfo

// Version is the release. scripts/package sets it through the linker.
var Version = "0.1.0"

// FormatVersion numbers the layout of result folders and plans.
const FormatVersion = 1
