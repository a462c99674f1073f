//! The largest inputs that are accepted. Anything larger is refused before memory is taken for it.

/// Bytes in a scenario file.
pub const SCENARIO_BYTES: usize = 4 << 20;
/// Cells in a design.
pub const CELLS: usize = 200_000;
/// Methods in a scenario.
pub const METHODS: usize = 1000;
/// Values in one simulated sample, over all its columns.
pub const SAMPLE_VALUES: usize = 100_000_000;
/// Replications in one cell.
pub const REPLICATIONS: u64 = 1_000_000_000;
/// Replications in a cell whose median bias is given; it takes 8 bytes of memory for each.
pub const MEDIAN_REPLICATIONS: u64 = 20_000_000;
/// Resamples in one bootstrap.
pub const RESAMPLES: usize = 10_000_000;
/// Chains of one method in one cell.
pub const CHAINS: usize = 1000;
/// Variables in a target that is written out.
pub const SAMPLED_VARIABLES: usize = 1000;
/// Values in the table of draws, over all its rows and columns; and steps of warm-up in a chain.
pub const DRAWN_VALUES: usize = 200_000_000;
/// Steps of a chain for each draw that it keeps.
pub const THIN: usize = 1_000_000;
