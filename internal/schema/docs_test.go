package schema_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"leakscan/internal/dump"
	"leakscan/internal/schema"
	"leakscan/internal/simulate"
	"leakscan/internal/table"
	"leakscan/internal/testenv"
)

var update = flag.Bool("update", false, "write the columns into docs/tables.md")

func section[R any](s table.Schema[R]) string {
	types := strings.NewReplacer("utf8", "text", "timestamp[us, tz=UTC]", "time", "list<item: ", "list of ", ", nullable>", "")
	text := fmt.Sprintf("\n## %s\n\n| column | type | meaning |\n| --- | --- | --- |\n", s.Name)
	for _, c := range s.Columns {
		text += fmt.Sprintf("| `%s` | %s | %s |\n", c.Name, types.Replace(c.Type.String()), c.Doc)
	}
	return text
}

func TestManualHasEveryColumn(t *testing.T) {
	path := filepath.Join(testenv.Root(t), "docs", "tables.md")
	prose, got, _ := strings.Cut(testenv.Read(t, path), "-->\n")
	want := section(schema.Events) + section(schema.Leaks) + section(schema.Timeline) + section(schema.Relationships) +
		section(schema.Peers) + section(schema.Signals) + section(schema.Whatif) + section(dump.Schema) + section(simulate.Answers)
	if *update {
		testenv.Must(t, os.WriteFile(path, []byte(prose+"-->\n"+want), 0o666))
	} else if got != want {
		t.Error("docs/tables.md differs from the schemas: run this test with -update")
	}
}
