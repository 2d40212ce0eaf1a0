use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) enum Scale {
    Linear,
    /// The axis runs from 0 up, so that noise does not look like a trend.
    FromZero,
    Logarithmic,
    /// The axis is logarithmic down to a hundredth, and linear from there through 0.
    Compressed,
    /// Values are indices into these names.
    Named(Vec<String>),
}

const COMPRESSED_FROM: f64 = 0.004;

/// A scale fitted to values, and laid along some pixels.
pub(super) struct Axis<'a> {
    scale: &'a Scale,
    /// The range of the values after the scale's own transformation.
    span: Range<f64>,
    pixels: Range<f64>,
}

impl<'a> Axis<'a> {
    pub(super) fn fit(
        scale: &'a Scale,
        values: impl Iterator<Item = f64>,
        pixels: Range<f64>,
    ) -> Self {
        let mut axis = Self { scale, span: 0.0..1.0, pixels };
        let extend = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values
            .map(|value| axis.transform(value))
            .fold((f64::INFINITY, f64::NEG_INFINITY), extend);
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        axis.span = match scale {
            Scale::Named(names) => {
                -0.02 * names.len() as f64 - 0.3..1.02 * names.len() as f64 - 0.7
            }
            Scale::FromZero => low.min(0.0)..(1.1 * high).max(1e-3),
            Scale::Linear => {
                let room = (0.1 * (high - low)).max(0.02).max(1e-6 * high.abs());
                low - room..high + room
            }
            Scale::Logarithmic | Scale::Compressed => {
                let room = (0.07 * (high - low)).max(0.4 - (high - low) / 2.0);
                low - room..high + room
            }
        };
        axis
    }

    fn transform(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Logarithmic => value.max(1e-6).log10(),
            Scale::Compressed => (value / COMPRESSED_FROM).asinh() / std::f64::consts::LN_10,
            _ => value,
        }
    }

    pub(super) fn pixel(&self, value: f64) -> f64 {
        let share = (self.transform(value) - self.span.start) / (self.span.end - self.span.start);
        (10.0 * (self.pixels.start + share * (self.pixels.end - self.pixels.start))).round() / 10.0
    }

    /// A few round values, as pixels and labels.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let Range { start, end } = self.span;
        let values: Vec<f64> = match self.scale {
            Scale::Named(names) => {
                let last = names.len().saturating_sub(1);
                let mut indices = if last < 4 {
                    (0..names.len()).collect::<Vec<_>>()
                } else {
                    vec![0, last / 3, 2 * last / 3, last]
                };
                indices.dedup();
                return indices
                    .into_iter()
                    .map(|index| (self.pixel(index as f64), names[index].clone()))
                    .collect();
            }
            Scale::Logarithmic | Scale::Compressed => {
                let digits: &[f64] = if end - start > 2.2 { &[1.0] } else { &[1.0, 2.0, 5.0] };
                let is_compressed = matches!(self.scale, Scale::Compressed);
                let decades = if is_compressed { -2..12 } else { -5..12 };
                let round = decades
                    .flat_map(|decade| digits.iter().map(move |digit| digit * 10_f64.powi(decade)));
                round
                    .chain(is_compressed.then_some(0.0))
                    .filter(|&tick| self.span.contains(&self.transform(tick)))
                    .collect()
            }
            Scale::Linear | Scale::FromZero => {
                let decade = 10_f64.powf(((end - start) / 6.0).log10().floor());
                let step = [1.0, 2.0, 5.0]
                    .into_iter()
                    .find(|digit| (end - start) / (digit * decade) <= 6.0)
                    .unwrap_or(10.0)
                    * decade;
                (0..8)
                    .map(|index| ((start / step).ceil() + f64::from(index)) * step)
                    .filter(|&value| value <= end)
                    .collect()
            }
        };
        values.into_iter().map(|value| (self.pixel(value), label(value))).collect()
    }
}

fn label(value: f64) -> String {
    format!("{:.6}", value + 0.0).trim_end_matches('0').trim_end_matches('.').to_owned()
}
