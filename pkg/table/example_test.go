package table_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"example.org/itinera/pkg/table"
)

func Example() {
	// As a German spreadsheet saves it.
	t, err := table.Read(strings.NewReader("Messung 3;\r\nt;x\r\n0;1,5\r\n1;−2,5E-03\r\n"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Warnings)
	if err := t.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [line 1 is skipped as a title or units: "Messung 3;"]
	// t,x
	// 0,1.5
	// 1,-0.0025
}

func ExampleTable_DropMissing() {
	t, err := table.Read(strings.NewReader("day,x\n2024-01-02,1.5\n2024-01-03,NA\n2024-01-04,2.5\nTotal,4\n"))
	if err == nil {
		t, err = t.DropMissing()
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Text[0].Cells, t.Values.RawMatrix().Data)
	fmt.Println(strings.Join(t.Warnings, "\n"))
	// Output:
	// [2024-01-02 2024-01-04] [1.5 2.5]
	// line 5 is skipped as a footer: "Total,4"
	// column "day" holds text, such as "2024-01-02", and is set aside in Text
	// column "x" has 1 missing value, read as NaN: line 3 has "NA"; DropMissing leaves such rows out
	// rows with missing values are dropped: 1 of 3
}

func ExampleReadFileWith() {
	t, err := table.ReadFileWith("testdata/several.mat", table.Settings{Variable: "orbit"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Values.Dims())
	// Output: 3 2
}
