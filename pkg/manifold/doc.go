// Package manifold computes α-branches, the one-dimensional unstable manifolds
// of the periodic points of a map, the stable manifolds of saddles in the plane,
// and the places where these meet.
//
// Two α-branches of an invertible map never cross. Those of a non-invertible
// map can, and when they first do, attracting sets merge. [Grow] draws a branch.
// [Intersect] solves for an intersection from a guess, [Search] finds some with
// no guess, and [Follow] traces one as the parameters vary. [Touch] finds the
// parameter at which a branch first reaches a plane.
//
// Two curves in n dimensions meet only if n−2 conditions hold, so the caller
// names n−2 free parameters, or n−1 to follow a curve of intersections.
//
// In the plane, [Stable] draws a saddle's stable manifold, also where the map has no
// inverse. [Connect] finds the homoclinic and heteroclinic orbits at which an α-branch
// crosses it. [FindTangency] solves for the parameter at which the two only touch, as
// they do at a crisis, and [FollowTangency] traces that in two parameters.
//
// The equations for two α-branches are those of Kitajima, Yoshinaga, Aihara and
// Kawakami, "Itinerant memory dynamics and global bifurcations in chaotic neural
// networks", Chaos 13 (2003), doi:10.1063/1.1601912, Section III A.
package manifold
