//! Values that change with time, and curves of the same shape.

/// At least one row, in ascending order of its first column.
#[derive(Clone, Debug, PartialEq)]
pub struct Series(pub Vec<(f64, f64)>);

impl Series {
    /// Linear between rows. The first and last values hold beyond them.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|row| row.0 <= time);
        match (next.checked_sub(1).map(|row| self.0[row]), self.0.get(next)) {
            (Some((t0, v0)), Some(&(t1, v1))) => v0 + (v1 - v0) * (time - t0) / (t1 - t0),
            (Some((_, value)), None) | (None, Some(&(_, value))) => value,
            (None, None) => 0.0,
        }
    }

    /// Each value holds until the next row, and there is none before the first.
    pub fn held_at(&self, time: f64) -> f64 {
        self.0[..self.0.partition_point(|row| row.0 <= time)].last().map_or(0.0, |row| row.1)
    }

    pub fn next_row_after(&self, time: f64) -> Option<f64> {
        self.0.get(self.0.partition_point(|row| row.0 <= time)).map(|row| row.0)
    }

    pub fn peak(&self) -> f64 {
        self.0.iter().map(|row| row.1).fold(f64::MIN, f64::max)
    }

    pub fn scaled(&self, first: f64, second: f64) -> Self {
        Self(self.0.iter().map(|row| (row.0 * first, row.1 * second)).collect())
    }
}
