//! `--safe`, for `rcc run` and `rcc console`. It compiles nothing, so a source that is half edited
//! cannot keep an output on.

use rcc_core::{Dialect, Error, Status};
use rcc_frontend::{Language, Options};
use rcc_host::RunOptions;

/// Without `--dialect`, the map's signals tell which controller of the language is meant.
pub(super) fn write_safe_values(
    language: Language,
    options: &Options,
    run: &RunOptions,
) -> Result<Status, Error> {
    let candidates =
        Dialect::ALL.iter().copied().filter(|&dialect| Language::of_dialect(dialect) == language);
    let nearest = candidates.min_by_key(|&dialect| options.io_map.errors(dialect, &[], &[]).len());
    let dialect = options.dialect.or(nearest).ok_or_else(|| Error::internal("a language has no dialect"))?;
    rcc_host::write_safe_values(dialect, run, &options.io_map)
}
