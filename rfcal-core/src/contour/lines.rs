//! Tracing one level through the patches, and joining the pieces.

use std::collections::{BTreeMap, BTreeSet};

use super::patch::Patch;
use super::{Position, Surface, signed_area};

/// Each side of a triangle is cut into this many steps. A power of two keeps the weights exact.
const STEPS: u8 = 8;

/// A node of the subdivision, as the steps towards each corner.
type Node = [u8; 3];
/// A step from a node below the level to one that is not, named alike by the triangles on both sides of it.
type Crossing = [[(usize, u8); 3]; 2];

struct Piece {
    next: Crossing,
    ends: [Position; 2],
}

pub(super) fn trace(surface: &Surface, level: f64) -> Vec<Vec<Position>> {
    let mut pieces = BTreeMap::new();
    for &points in &surface.mesh.triangles {
        let patch = Patch::new(surface, points);
        if patch.may_reach(level) {
            pieces.extend(cells().filter_map(|cell| cut(&patch, points, cell, level)));
        }
    }
    join(pieces)
}

/// The small triangles of a patch, all turning the way its corners do.
fn cells() -> impl Iterator<Item = [Node; 3]> {
    let node = |i, j| [i, j, STEPS - i - j];
    (0..STEPS).flat_map(|i| (0..STEPS - i).map(move |j| (i, j))).flat_map(move |(i, j)| {
        let inverted = (i + j + 1 < STEPS).then(|| [node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)]);
        inverted.into_iter().chain([[node(i, j), node(i + 1, j), node(i, j + 1)]])
    })
}

fn weights(node: Node) -> [f64; 3] {
    node.map(|steps| f64::from(steps) / f64::from(STEPS))
}

/// The piece of the contour in one cell. All pieces have the higher ground on the same hand.
fn cut(patch: &Patch, points: [usize; 3], mut cell: [Node; 3], level: f64) -> Option<(Crossing, Piece)> {
    if signed_area(patch.corners) < 0.0 {
        cell.reverse();
    }
    let high = cell.map(|node| patch.value(weights(node)) >= level);
    let rising = (0..3).find(|&i| !high[i] && high[(i + 1) % 3])?;
    let falling = (0..3).find(|&i| high[i] && !high[(i + 1) % 3])?;
    let steps = [[cell[rising], cell[(rising + 1) % 3]], [cell[(falling + 1) % 3], cell[falling]]];
    let name = |node: Node| {
        let mut name = [0, 1, 2].map(|i| if node[i] == 0 { (0, 0) } else { (points[i], node[i]) });
        name.sort_unstable();
        name
    };
    let ends = steps.map(|step| bisect(patch, step, level));
    Some((steps[0].map(name), Piece { next: steps[1].map(name), ends }))
}

fn bisect(patch: &Patch, step: [Node; 2], level: f64) -> Position {
    let [mut low, mut high] = step.map(weights);
    for _ in 0..30 {
        let middle = [0, 1, 2].map(|i| (low[i] + high[i]) / 2.0);
        if patch.value(middle) >= level { high = middle } else { low = middle }
    }
    patch.position(high)
}

fn join(mut pieces: BTreeMap<Crossing, Piece>) -> Vec<Vec<Position>> {
    let continued: BTreeSet<_> = pieces.values().map(|piece| piece.next).collect();
    // Open lines go first, from their beginnings; what is left then is closed.
    let (closed, open): (Vec<_>, Vec<_>) = pieces.keys().copied().partition(|start| continued.contains(start));
    let mut lines = Vec::new();
    for mut crossing in open.into_iter().chain(closed) {
        let mut line = Vec::new();
        while let Some(piece) = pieces.remove(&crossing) {
            line.extend(piece.ends);
            crossing = piece.next;
        }
        line.dedup();
        if line.len() > 1 {
            lines.push(line);
        }
    }
    lines
}
