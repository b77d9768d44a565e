//! A sparse linear system with the network's own pattern. A sewer is nearly a tree, so eliminating
//! the node with the fewest neighbours first costs little more than one pass over it.

use std::collections::{BTreeSet, HashMap};

pub struct Matrix {
    /// The diagonal comes first, by node.
    pub values: Vec<f64>,
    /// For each pair that it was made of, where its two entries are: in the first's row, and in
    /// the second's.
    pub slots: Vec<[usize; 2]>,
    pivots: Vec<Pivot>,
}

struct Pivot {
    node: usize,
    /// Each node that is left, with its entry in the pivot's row and the pivot's in its own.
    neighbours: Vec<[usize; 3]>,
    /// The entries among those nodes, row by row.
    targets: Vec<usize>,
}

impl Matrix {
    pub fn new(size: usize, pairs: &[[usize; 2]]) -> Self {
        let mut known = HashMap::new();
        let mut slot = |row: usize, column: usize| {
            let next = size + known.len();
            if row == column { row } else { *known.entry((row, column)).or_insert(next) }
        };
        let slots = pairs.iter().map(|&[a, b]| [slot(a, b), slot(b, a)]).collect();
        let mut joined = vec![BTreeSet::new(); size];
        for &[a, b] in pairs.iter().filter(|[a, b]| a != b) {
            joined[a].insert(b);
            joined[b].insert(a);
        }
        let mut waiting: BTreeSet<_> = (0..size).map(|node| (joined[node].len(), node)).collect();
        let mut pivots = Vec::new();
        while let Some((_, node)) = waiting.pop_first() {
            let others = std::mem::take(&mut joined[node]);
            let mut pivot = Pivot { node, neighbours: Vec::new(), targets: Vec::new() };
            for &other in &others {
                waiting.remove(&(joined[other].len(), other));
                joined[other].extend(others.iter().filter(|&&third| third != other));
                joined[other].remove(&node);
                waiting.insert((joined[other].len(), other));
                pivot.neighbours.push([other, slot(node, other), slot(other, node)]);
                pivot.targets.extend(others.iter().map(|&third| slot(other, third)));
            }
            pivots.push(pivot);
        }
        Self { values: vec![0.0; size + known.len()], slots, pivots }
    }

    /// Replaces the right-hand side by the solution. The diagonal must dominate its column.
    pub fn solve(&mut self, sides: &mut [f64]) {
        let values = &mut self.values;
        for Pivot { node, neighbours, targets } in
            self.pivots.iter().filter(|pivot| !pivot.targets.is_empty())
        {
            for (&[other, _, in_column], row) in
                neighbours.iter().zip(targets.chunks(neighbours.len()))
            {
                let factor = values[in_column] / values[*node];
                sides[other] -= factor * sides[*node];
                for (&target, &[_, in_row, _]) in row.iter().zip(neighbours) {
                    values[target] -= factor * values[in_row];
                }
            }
        }
        for Pivot { node, neighbours, .. } in self.pivots.iter().rev() {
            let known: f64 =
                neighbours.iter().map(|&[other, in_row, _]| values[in_row] * sides[other]).sum();
            sides[*node] = (sides[*node] - known) / values[*node];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_network_with_loops_is_solved_exactly() {
        let mut random = fastrand::Rng::with_seed(3);
        let pairs: Vec<_> = (0..60).map(|_| [random.usize(..20), random.usize(20..40)]).collect();
        let truth: Vec<f64> = (0..40).map(|_| random.f64()).collect();
        let (mut matrix, mut sides) = (Matrix::new(40, &pairs), truth.clone());
        matrix.values[..40].fill(1.0);
        for (&[a, b], slots) in pairs.iter().zip(matrix.slots.clone()) {
            let [forth, back] = [random.f64(), random.f64()];
            for (slot, value) in [(a, forth), (b, back), (slots[0], -back), (slots[1], -forth)] {
                matrix.values[slot] += value;
            }
            let flow = forth * truth[a] - back * truth[b];
            (sides[a], sides[b]) = (sides[a] + flow, sides[b] - flow);
        }
        matrix.solve(&mut sides);
        assert!(sides.iter().zip(truth).all(|(found, truth)| (found - truth).abs() < 1e-12));
    }
}
