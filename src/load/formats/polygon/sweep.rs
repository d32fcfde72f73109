//! Triangulates an outline in `n log n` time, by sweeping a line across it from left to right.
//!
//! The edges that the line meets cut it into stretches that are inside and outside by turns, and
//! each stretch inside drags a [`Region`] behind it. An outline may touch itself and run back along
//! itself, as it does on the way to a hole. It may not cross itself.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BinaryHeap};

use glam::DVec2;

use super::region::{Funnel, Point, Region, Side, Triangles};

/// Corners are snapped to a grid of this many steps, on which every test is exact.
const GRID: f64 = (1u64 << 48) as f64;

/// Triangles of either winding, as indices into `outline`. `None` if the outline crosses itself.
pub(super) fn triangulate(outline: &[DVec2]) -> Option<Triangles> {
    let reach = outline.iter().map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
    let snap = |corner: &DVec2| (corner / reach * GRID).round().as_i64vec2().to_array();
    let mut points: Vec<_> =
        outline.iter().zip(0..).map(|(corner, index)| Point { at: snap(corner), index }).collect();
    let sides = points.iter().zip(points.iter().cycle().skip(1)).filter(|(a, b)| a.at != b.at);
    let waiting = sides.map(|(&a, &b)| Reverse((a.min(b), a.max(b)))).collect();
    points.sort_unstable();
    points.dedup_by_key(|point| point.at);

    let mut sweep = Sweep { waiting, active: BTreeMap::new(), triangles: Vec::new() };
    points.into_iter().try_for_each(|point| sweep.pass(point))?;
    Some(sweep.triangles)
}

struct Sweep {
    /// The ends of the edges that the line has yet to reach, leftmost first.
    waiting: BinaryHeap<Reverse<(Point, Point)>>,
    /// The edges that the line meets, each with the region above it if that is inside.
    active: BTreeMap<Edge, Option<Region>>,
    triangles: Triangles,
}

impl Sweep {
    fn pass(&mut self, point: Point) -> Option<()> {
        let here = Edge { from: point, to: point };
        let mut ending: Vec<_> = std::iter::from_fn(|| self.active.remove_entry(&here)).collect();
        ending.sort_by_key(|&(edge, _)| edge);
        let starting = self.starting_at(point, ending.iter().map(|(edge, _)| edge.to));
        if ending.is_empty() && starting.is_empty() {
            return Some(());
        }

        // The first crossing is always between neighbours, so it is found before it upsets the order.
        let over = self.active.range(here..).next().map(|(&edge, _)| edge);
        let under = self.active.range_mut(..here).next_back();
        let under_edge = under.as_ref().map(|(edge, _)| **edge);
        let column = under_edge.iter().chain(&starting).chain(&over);
        if column.clone().zip(column.skip(1)).any(|(a, b)| a.straddles(b) && b.straddles(a)) {
            return None;
        }

        let out = &mut self.triangles;
        let mut outside = None;
        let below = under.map_or(&mut outside, |(_, region)| region);
        let (lower, upper) = match ending.pop() {
            None => below.take().map(|region| region.split(point, out)).unzip(),
            Some((_, above)) => (
                below.take().map(|region| region.extend(point, Side::Upper, out)),
                above.map(|region| region.extend(point, Side::Lower, out)),
            ),
        };
        for region in ending.into_iter().filter_map(|(_, region)| region) {
            region.close(point, out);
        }

        let Some((&top, others)) = starting.split_last() else {
            *below = lower.zip(upper).map(|(lower, upper)| Region::Merged { lower, upper });
            return Some(());
        };
        let mut is_inside = lower.is_some();
        *below = lower.map(Region::Single);
        for &edge in others {
            is_inside = !is_inside;
            self.active.insert(edge, is_inside.then(|| Region::Single(Funnel::new(point))));
        }
        self.active.insert(top, upper.map(Region::Single));
        Some(())
    }

    /// The edges that leave `point`, from the bottom up, given the ends of those that reach it.
    fn starting_at(&mut self, point: Point, ends: impl Iterator<Item = Point>) -> Vec<Edge> {
        let edge = |to| Edge { from: point, to };
        let mut edges: Vec<_> = ends.filter(|end| end.at != point.at).map(edge).collect();
        while let Some(&Reverse((from, to))) = self.waiting.peek()
            && from.at == point.at
        {
            self.waiting.pop();
            edges.push(edge(to));
        }
        edges.sort();

        // Two edges cancel out for as far as they run together.
        let mut apart = Vec::new();
        for edge in edges {
            match apart.pop_if(|last| *last == edge) {
                None => apart.push(edge),
                Some(twin) if twin.to.at == edge.to.at => {}
                Some(Edge { to, .. }) => {
                    self.waiting.push(Reverse((to.min(edge.to), to.max(edge.to))))
                }
            }
        }
        apart
    }
}

/// Runs from left to right. Edges that the line meets are ordered from the bottom up, and one of no
/// length equals every edge through its point.
#[derive(Clone, Copy)]
struct Edge {
    from: Point,
    to: Point,
}

impl Edge {
    /// `Greater` if `point` is above the edge's line.
    fn side_of(&self, point: Point) -> Ordering {
        Point::turn(self.from, self.to, point)
    }

    fn straddles(&self, other: &Self) -> bool {
        self.side_of(other.from) as i8 * (self.side_of(other.to) as i8) < 0
    }
}

impl Ord for Edge {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.from.at < other.from.at {
            return other.cmp(self).reverse();
        }
        other.side_of(self.from).then_with(|| other.side_of(self.to))
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Edge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Edge {}
