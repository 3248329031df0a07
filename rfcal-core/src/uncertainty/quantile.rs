//! One quantile of a stream, in constant memory: Jain and Chlamtac's P² estimate.

/// Five markers: the least value, the quantile, the largest value, and one halfway to each end.
#[derive(Clone, Debug)]
pub(super) struct Quantile {
    probability: f64,
    heights: [f64; 5],
    ranks: [f64; 5],
    count: usize,
}

impl Quantile {
    pub(super) fn new(probability: f64) -> Self {
        Self { probability, heights: [0.0; 5], ranks: [0.0, 1.0, 2.0, 3.0, 4.0], count: 0 }
    }

    pub(super) fn push(&mut self, value: f64) {
        self.count += 1;
        let (heights, ranks) = (&mut self.heights, &mut self.ranks);
        if self.count <= 5 {
            heights[self.count - 1] = value;
            heights[..self.count].sort_by(f64::total_cmp);
            return;
        }
        (heights[0], heights[4]) = (heights[0].min(value), heights[4].max(value));
        (1..5).filter(|&k| k == 4 || value < heights[k]).for_each(|k| ranks[k] += 1.0);
        let p = self.probability;
        for (k, share) in [(1, p / 2.0), (2, p), (3, (1.0 + p) / 2.0)] {
            let lag = share * (self.count - 1) as f64 - ranks[k];
            let (below, above) = (ranks[k] - ranks[k - 1], ranks[k + 1] - ranks[k]);
            if (lag >= 1.0 && above > 1.0) || (lag <= -1.0 && below > 1.0) {
                let step = lag.signum();
                let slopes = ((heights[k] - heights[k - 1]) / below, (heights[k + 1] - heights[k]) / above);
                let parabola =
                    heights[k] + step * ((below + step) * slopes.1 + (above - step) * slopes.0) / (below + above);
                let line = heights[k] + step * if step > 0.0 { slopes.1 } else { slopes.0 };
                heights[k] = if heights[k - 1] < parabola && parabola < heights[k + 1] { parabola } else { line };
                ranks[k] += step;
            }
        }
    }

    pub(super) fn estimate(&self) -> f64 {
        if self.count > 5 {
            self.heights[2]
        } else {
            self.heights[(self.probability * self.count.saturating_sub(1) as f64).round() as usize]
        }
    }
}
