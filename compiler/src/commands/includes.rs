//! Reads the files that `#include` asks for. Declarations may come in any order, so each is just one more file.

use std::path::Path;

use cobegin_grammar::limits::SOURCE_BYTES;

use super::files;
use crate::asked::Asked;
use crate::source::Sources;

const MOST_FILES: usize = 100;

/// A program that someone else wrote can so reach nothing but its own folder, and those below it.
pub fn follow(sources: &mut Sources, asked: &Asked) -> Result<(), String> {
    let dialect = asked.dialect_of(sources);
    let home = files::folder_of(Path::new(&sources.files[0].name)).to_owned();
    let mut number = 0;
    while let Some(file) = sources.files.get(number).cloned() {
        for include in dialect.includes(number as u32, asked.files(sources, true)[number]) {
            let path = file.beside(&include.path);
            if !sources.has(&path) {
                let place = format!("{}:{}", file.name, sources.line(include.span));
                add(sources, &path, &home).map_err(|why| format!("{place} cannot include {}: {why}", include.path))?;
            }
        }
        number += 1;
    }
    Ok(())
}

fn add(sources: &mut Sources, path: &Path, home: &Path) -> Result<(), String> {
    let real = |path: &Path| path.canonicalize().map_err(|error| files::reason(&error));
    if !real(path)?.starts_with(real(home)?) {
        return Err("it is not in the program's own folder or below it".into());
    } else if !path.is_file() {
        return Err("it is not an ordinary file".into());
    } else if sources.files.iter().any(|file| files::is_same(Path::new(&file.name), path)) {
        return Err("it is already part of the program, under another name".into());
    } else if sources.files.len() >= MOST_FILES {
        return Err(format!("a program can have at most {MOST_FILES} files"));
    }

    sources.files.extend(files::read_sources(&[path.into()])?.files);
    if sources.files.iter().map(|file| file.text.len()).sum::<usize>() > SOURCE_BYTES {
        return Err(format!("the files together are larger than the limit of {} MB", SOURCE_BYTES >> 20));
    }
    Ok(())
}
