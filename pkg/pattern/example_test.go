package pattern_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/pattern"
)

func Example() {
	set, err := pattern.Read(strings.NewReader("# plus\n.#.\n###\n.#.\n\n# bar\n...\n###\n...\n"))
	if err != nil {
		log.Fatal(err)
	}
	distance, err := pattern.Hamming(set[0], set[1])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(distance)
	fmt.Println(set[0].Reverse())
	// Output:
	// 2
	// #.#
	// ...
	// #.#
}

// The seed gives these patterns on every machine.
func ExampleWithOverlaps() {
	overlaps := mat.NewDense(3, 3, []float64{
		1, 0.5, 0,
		0.5, 1, 0,
		0, 0, 1,
	})
	set, err := pattern.WithOverlaps(context.Background(), overlaps, pattern.OverlapSettings{Rows: 1, Cols: 16, On: []int{8}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range set {
		fmt.Println(p)
	}
	// Output:
	// ..##.####...#..#
	// ..#...#####.#..#
	// #..#.#..###.##..
}

func ExampleReadPictures() {
	pictures, err := pattern.ReadPictures(context.Background(), "../../data/pictures", pattern.PictureSettings{Rows: 8, Cols: 8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(pictures.Names)
	fmt.Println(pictures.Set[0])
	// Output:
	// [house ring star waves]
	// ........
	// ...##...
	// ..####..
	// .######.
	// .######.
	// .##..##.
	// .##..##.
	// .##..##.
}
