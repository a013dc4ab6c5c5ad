// Package endtoend tests the itinera command as its users meet it: installed,
// in a workspace of its own writing, on a real kernel, and through a browser.
// It stands under pkg to share the browser of the figure tests.
package endtoend
