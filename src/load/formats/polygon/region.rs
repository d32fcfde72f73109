//! The part of a face that the sweep line has passed and no triangle covers yet.

use std::cmp::Ordering;

pub(super) type Triangles = Vec<[u32; 3]>;

/// A corner of the outline. Points are ordered as the sweep meets them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub at: [i64; 2],
    pub index: u32,
}

impl Point {
    /// `Greater` for a turn to the left.
    pub fn turn(a: Self, b: Self, c: Self) -> Ordering {
        let from_a = |point: Self| [0, 1].map(|axis| i128::from(point.at[axis] - a.at[axis]));
        let ([bx, by], [cx, cy]) = (from_a(b), from_a(c));
        (bx * cy).cmp(&(by * cx))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Lower,
    Upper,
}

/// What is left of a monotone polygon: a chain along one side, with no ear to cut off.
pub(super) struct Funnel {
    chain: Vec<Point>,
    side: Side,
}

impl Funnel {
    pub fn new(tip: Point) -> Self {
        Self { chain: vec![tip], side: Side::Lower }
    }

    /// The funnel that starts at this one's latest point.
    fn branch(&self) -> Self {
        Self::new(self.chain[self.chain.len() - 1])
    }

    fn extend(mut self, point: Point, side: Side, out: &mut Triangles) -> Self {
        if side != self.side {
            self.close(point, out);
            self.chain.drain(..self.chain.len() - 1);
            self.side = side;
        }
        let convex = if side == Side::Lower { Ordering::Greater } else { Ordering::Less };
        while let [.., a, b] = self.chain[..]
            && Point::turn(a, b, point) == convex
        {
            out.push([a.index, b.index, point.index]);
            self.chain.pop();
        }
        self.chain.push(point);
        self
    }

    fn close(&self, point: Point, out: &mut Triangles) {
        out.extend(self.chain.array_windows().map(|[a, b]| [a.index, b.index, point.index]));
    }
}

/// What lies between two edges, behind the line.
pub(super) enum Region {
    Single(Funnel),
    /// Two that met at a point, and wait for the next one to be parted by a diagonal.
    Merged {
        lower: Funnel,
        upper: Funnel,
    },
}

impl Region {
    /// Takes in a point on one of the two edges.
    pub fn extend(self, point: Point, side: Side, out: &mut Triangles) -> Funnel {
        let kept = match self {
            Self::Single(funnel) => funnel,
            Self::Merged { lower, upper } => {
                let (closed, kept) =
                    if side == Side::Lower { (lower, upper) } else { (upper, lower) };
                closed.close(point, out);
                kept
            }
        };
        kept.extend(point, side, out)
    }

    /// The parts below and above a point between the edges.
    pub fn split(self, point: Point, out: &mut Triangles) -> (Funnel, Funnel) {
        let (lower, upper) = match self {
            Self::Merged { lower, upper } => (lower, upper),
            Self::Single(funnel) => match (funnel.side, funnel.branch()) {
                (Side::Lower, branch) => (branch, funnel),
                (Side::Upper, branch) => (funnel, branch),
            },
        };
        (lower.extend(point, Side::Upper, out), upper.extend(point, Side::Lower, out))
    }

    /// Ends where the edges meet.
    pub fn close(self, point: Point, out: &mut Triangles) {
        match self {
            Self::Single(funnel) => funnel.close(point, out),
            Self::Merged { lower, upper } => {
                lower.close(point, out);
                upper.close(point, out);
            }
        }
    }
}
