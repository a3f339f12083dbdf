package page

import (
	"io"
	"leakscan/analyzer"
)

func Write(w io.Writer, r *analyzer.Result) error { return nil }
