//! What the examples share: a progress bar, and a folder for their plots.

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use rfcal::bench::Progress;

/// Any of the library's errors.
pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// For `Bench::on_progress`. The bar shows on a terminal only.
pub(crate) fn progress_bar() -> impl FnMut(Progress<'_>) {
    let style = ProgressStyle::with_template("{msg:24} {bar:40} {pos}/{len}").unwrap_or(ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    move |progress| {
        bar.set_message(progress.title.to_owned());
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done as u64);
    }
}

/// Creates `out/<example>`.
pub(crate) fn output_folder(example: &str) -> Result<PathBuf> {
    let folder = PathBuf::from("out").join(example);
    std::fs::create_dir_all(&folder)?;
    println!("Plots go to {}\n", folder.display());
    Ok(folder)
}
