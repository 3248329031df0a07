use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use rfcal_core::files::Table;
use tempfile::TempDir;

/// A scratch copy of one folder of `examples/jobs`.
pub(crate) struct Sample {
    command: &'static str,
    folder: TempDir,
}

impl Sample {
    pub(crate) fn new(command: &'static str) -> Self {
        Self::from_folder(command, command)
    }

    pub(crate) fn empty(command: &'static str) -> Self {
        Self { command, folder: tempfile::tempdir().unwrap() }
    }

    pub(crate) fn from_folder(name: &str, command: &'static str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/jobs").join(name)).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self { command, folder }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn edit(&self, name: &str, from: &str, to: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(from), "{name} lacks {from}");
        self.write(name, text.replacen(from, to, 1))
    }

    pub(crate) fn column(&self, name: &str, column: &str) -> Vec<f64> {
        Table::read(self.path(name), &[column]).unwrap().real(column).unwrap()
    }

    pub(crate) fn rfcal(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rfcal"));
        command.args(arguments).current_dir(self.folder.path());
        command
    }

    /// Runs `job.toml`, and returns the warnings.
    pub(crate) fn run(&self, out: &str) -> String {
        let output = self.rfcal(&[self.command, "job.toml", "--out", out]);
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(output.status.success(), "{said}");
        said
    }

    /// Runs `job.toml`, which must fail with these words and leave nothing.
    pub(crate) fn refuses(&self, words: &[&str]) {
        let output = self.rfcal(&[self.command, "job.toml", "--out", "refused"]);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{said}");
        assert!(words.iter().all(|word| said.contains(word)), "{words:?} not in: {said}");
        assert!(!self.path("refused").exists());
    }

    /// Checks that `--help` shows the sample job.
    pub(crate) fn is_in_the_help(&self) {
        let help = String::from_utf8(self.rfcal(&[self.command, "--help"]).stdout).unwrap();
        assert!(help.contains(self.read("job.toml").trim_end()), "{help}");
    }
}
