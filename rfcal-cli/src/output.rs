//! A run's results, held back until all of them exist.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rfcal_core::files::{Csv, Storable, Stored};
use rfcal_core::{Diagnostics, Warning};

#[derive(Default)]
pub(crate) struct Report {
    summary: Vec<String>,
    warnings: Vec<String>,
    files: Vec<(String, Vec<u8>)>,
    inputs: Vec<PathBuf>,
}

impl Report {
    pub(crate) fn say(&mut self, line: String) {
        self.summary.push(line);
    }

    pub(crate) fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        for warning in warnings.into_iter().map(Warning::to_string) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub(crate) fn diagnostics(&mut self, diagnostics: &Diagnostics) {
        let residual = diagnostics.worst_residual().map(|worst| format!(", worst residual {worst:.2e}"));
        self.say(format!("worst conditioning {:.1}{}", diagnostics.worst_conditioning(), residual.unwrap_or_default()));
        self.warn(diagnostics.warnings());
    }

    pub(crate) fn file(&mut self, name: impl Into<String>, contents: impl Into<Vec<u8>>) {
        self.files.push((name.into(), contents.into()));
    }

    pub(crate) fn table(&mut self, name: &str, table: &Csv) -> Result<()> {
        self.file(name, table.to_bytes().with_context(|| format!("writing {name}"))?);
        Ok(())
    }

    pub(crate) fn calibration<T: Storable>(&mut self, calibration: Stored<T>, notes: &str) -> Result<()> {
        self.file("calibration.json", calibration.with_notes(notes).to_bytes()?);
        Ok(())
    }

    pub(crate) fn protect(&mut self, inputs: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(inputs);
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.summary.extend(other.summary);
        self.warnings.extend(other.warnings);
        self.files.extend(other.files);
    }

    /// Writes every file or none, then prints the summary and the warnings.
    pub(crate) fn deliver(mut self, folder: &Path) -> Result<()> {
        self.check_names(folder)?;
        let existed = folder.exists();
        fs::create_dir_all(folder).with_context(|| format!("creating {}", folder.display()))?;
        let staged = |index: usize| folder.join(format!(".rfcal-{}-{index}.tmp", std::process::id()));
        let written = self.files.iter().enumerate().try_for_each(|(index, (name, contents))| {
            let file = fs::File::create_new(staged(index));
            file.and_then(|mut file| file.write_all(contents)).with_context(|| format!("writing {name}"))
        });
        let moved = written.and_then(|()| {
            self.files.iter().enumerate().try_for_each(|(index, (name, _))| {
                fs::rename(staged(index), folder.join(name)).with_context(|| format!("writing {name}"))
            })
        });
        if moved.is_err() {
            // Tidying up must not hide the first error.
            (0..self.files.len()).for_each(|index| drop(fs::remove_file(staged(index))));
            if !existed {
                drop(fs::remove_dir(folder));
            }
            return moved;
        }

        let names: Vec<&str> = self.files.iter().map(|(name, _)| name.as_str()).collect();
        self.summary.push(format!("wrote {} in {}", names.join(", "), folder.display()));
        // A closed pipe is no failure: the results are written.
        drop(writeln!(std::io::stdout(), "{}", self.summary.join("\n")));
        self.warnings.iter().for_each(|warning| drop(writeln!(std::io::stderr(), "warning: {warning}")));
        Ok(())
    }

    fn check_names(&self, folder: &Path) -> Result<()> {
        let inputs: Vec<PathBuf> = self.inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        let mut taken = std::collections::BTreeSet::new();
        for (name, _) in &self.files {
            // Some file systems ignore case.
            if !taken.insert(name.to_lowercase()) {
                bail!("two results would both be written as {name}; give their inputs different names");
            }
            let target = folder.join(name);
            if target.canonicalize().is_ok_and(|target| inputs.contains(&target)) {
                bail!(
                    "{} is an input, and would be written over; choose another place for the output",
                    target.display()
                );
            }
            if target.is_dir() {
                bail!("{} is a folder, so the result of that name cannot be written", target.display());
            }
        }
        Ok(())
    }
}
