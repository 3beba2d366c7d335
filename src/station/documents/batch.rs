//! Each input into a file of its own, in a folder that mirrors theirs.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::{fs, slice};

use super::folders::{self, Found};
use super::name::Name;
use super::output::{Identity, ProtectedInputs, identity};
use super::parallel::in_order;
use super::target::Target;
use super::{Conversion, ConvertError, Format, PageWriter, Progress, WriteError};

impl Conversion {
    /// Converts each input into a file of its own name in `folder`, which is made if need be.
    /// `outcome` hears of each in turn, with the progress of all its pages, and a bad one does not
    /// stop the others.
    ///
    /// An input that is a folder stands for [the files in it](super::files_in), and its subfolders
    /// are made again in `folder`.
    ///
    /// # Errors
    /// If the options name no format or do not suit it, or the folder cannot be made.
    pub fn each(
        &self,
        inputs: &[PathBuf],
        folder: &Path,
        mut outcome: impl FnMut(&Path, Vec<Progress>, Result<PageWriter, ConvertError>) + Send,
    ) -> Result<(), WriteError> {
        let target = Target::new(folder, &self.write)?;
        fs::create_dir_all(folder).map_err(|cause| WriteError::io(folder, cause))?;
        let Plan { inputs, names, passed_over } =
            plan(folders::find(inputs, Some(folder)), folder, target.format);
        let protected = ProtectedInputs::new(&inputs).passing_over(&passed_over);
        let all_threads = self.threads(usize::MAX);
        let convert = |input: &PathBuf, name: Name, progress: &mut Vec<Progress>| {
            let pages = self.open(slice::from_ref(input))?;
            let threads = all_threads.div_ceil(inputs.len()).min(pages.len());
            let place = name.path.parent().unwrap_or(folder);
            fs::create_dir_all(place).map_err(|cause| WriteError::io(place, cause))?;
            let writer = PageWriter::protecting(name, target, protected.clone())?;
            self.run(pages, writer, target, threads, |page| progress.push(page))
        };
        let work = |(input, name)| {
            let mut progress = Vec::new();
            let writer = convert(input, name, &mut progress);
            (input, progress, writer)
        };
        let mut taken = Taken::default();
        let (jobs, threads) = (inputs.iter().zip(names), all_threads.min(inputs.len()));
        let Ok(()) = in_order(jobs, threads, work, |(input, progress, writer)| {
            let writer = writer.and_then(|writer| Ok(taken.claim(writer)?));
            let paths = writer.as_ref().map(PageWriter::paths).unwrap_or_default();
            outcome(input, progress, writer);
            taken.files.extend(paths.iter().flat_map(fs::metadata).map(|file| identity(&file)));
            Ok::<_, Infallible>(())
        });
        Ok(())
    }
}

struct Plan {
    inputs: Vec<PathBuf>,
    /// Of each one's output.
    names: Vec<Name>,
    passed_over: Vec<PathBuf>,
}

fn plan(mut found: Vec<Found>, folder: &Path, format: Format) -> Plan {
    let place = |found: &Found| folder.join(found.place.as_deref().unwrap_or(Path::new("")));
    let name = |found: &Found| Name::after(&found.path, &place(found), format);
    // A folder that is converted into itself holds the outputs of the run before.
    let is_own_output = |found: &Found| {
        let [input, output] = [&found.path, &name(found).path].map(fs::canonicalize);
        found.place.is_some() && input.is_ok_and(|input| output.is_ok_and(|output| input == output))
    };
    let has_others = !found.iter().all(is_own_output);
    let passed_over = found.extract_if(.., |found| has_others && is_own_output(found));
    let passed_over = passed_over.map(|found| found.path).collect();
    let mut counts = HashMap::<_, u32>::new();
    found.iter().for_each(|found| *counts.entry(name(found).path).or_default() += 1);
    // Where `fax.tif` and `fax.g3` share a folder, nobody can be asked to rename one.
    let distinct = |found: &Found| match (name(found), found.path.file_name()) {
        (name, Some(whole)) if found.place.is_some() && counts[&name.path] > 1 => {
            Name::in_format(&place(found).join(whole), format)
        }
        (name, _) => name,
    };
    let names = found.iter().map(distinct).collect();
    Plan { inputs: found.into_iter().map(|found| found.path).collect(), names, passed_over }
}

/// The outputs so far: by name, and by what they are, since a link or a file system that ignores
/// case gives one file several names.
#[derive(Default)]
struct Taken {
    names: HashSet<PathBuf>,
    files: HashSet<Identity>,
}

impl Taken {
    fn claim(&mut self, writer: PageWriter) -> Result<PageWriter, WriteError> {
        let is_taken = |path: &PathBuf| {
            self.names.contains(path)
                || fs::metadata(path).is_ok_and(|file| self.files.contains(&identity(&file)))
        };
        let paths = writer.paths();
        if let Some(path) = paths.iter().find(|path| is_taken(path)) {
            return Err(WriteError::NameTaken(path.clone()));
        }
        self.names.extend(paths);
        Ok(writer)
    }
}
