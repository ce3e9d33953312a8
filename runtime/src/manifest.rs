//! What the compiler tells the runtime about a program: enough to name every place, process and variable.

use crate::Word;
use crate::types::{Type, TypeId, Types};
use crate::wire::wire;

pub type SiteId = u32;

#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub sources: Vec<Source>,
    pub sites: Vec<Site>,
    pub types: Types,
    /// The first is the empty string, with which string variables start.
    pub strings: Vec<String>,
    /// In the order of their offsets.
    pub globals: Vec<Global>,
    pub global_bytes: Word,
    /// The memory that all routines' variables take together, which a stack must hold besides any recursion.
    pub frame_bytes: Word,
    /// The first is the main block.
    pub processes: Vec<ProcessKind>,
    /// One for each of those.
    pub roles: Vec<Role>,
    /// The kind whose code checks the invariants after the write of an `i_receive`, if they could notice one.
    pub transfer_check: Option<u32>,
    pub endpoints: Vec<Endpoints>,
    pub formats: Vec<Vec<Piece>>,
    /// Whether some choice has a `terminate`, at which any process waits as a server does.
    pub may_terminate: bool,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// A place in the source where something can happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub file: u32,
    pub start: u32,
    pub end: u32,
    pub line: u32,
    /// The type of the value read, written, sent or checked here.
    pub ty: TypeId,
    /// What an output call prints, or what a failed assertion says.
    pub format: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub ty: TypeId,
    pub offset: Word,
}

/// Code that can be started as a process.
#[derive(Clone, Debug)]
pub struct ProcessKind {
    pub name: String,
    /// The index ranges of a process array.
    pub indices: Vec<TypeId>,
    /// The type of the first argument, where that tells instances apart.
    pub argument: Option<TypeId>,
    pub argument_words: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Client,
    /// It never ends, and so could be declared a server.
    Endless,
    Server,
}

/// The addresses for messages of one declared process, or of each member of a process array.
#[derive(Clone, Debug)]
pub struct Endpoints {
    pub name: String,
    pub indices: Vec<TypeId>,
    pub first: Word,
}

/// A part of an output call. Values lie one after another in a buffer, each followed by its width and decimals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Text { text: String },
    Value { ty: TypeId, width: bool, decimals: bool },
}

wire!(struct Manifest { sources, sites, types, strings, globals, global_bytes, frame_bytes, processes, roles, transfer_check, endpoints, formats, may_terminate });
wire!(struct Source { name, text });
wire!(struct Site { file, start, end, line, ty, format });
wire!(struct Global { name, ty, offset });
wire!(struct ProcessKind { name, indices, argument, argument_words });
wire!(enum Role { 0 Client {}, 1 Endless {}, 2 Server {} });
wire!(struct Endpoints { name, indices, first });
wire!(enum Piece { 0 Text { text }, 1 Value { ty, width, decimals } });

impl Manifest {
    pub fn site(&self, site: SiteId) -> &Site {
        &self.sites[site as usize]
    }

    pub fn has_servers(&self) -> bool {
        self.may_terminate || self.roles.contains(&Role::Server)
    }

    /// The source text of a site, on one line.
    pub fn text(&self, site: SiteId) -> String {
        let site = self.site(site);
        one_line(&self.sources[site.file as usize].text[site.start as usize..site.end as usize])
    }

    /// "line 7", with the file's name when there are several.
    pub fn place(&self, site: SiteId) -> String {
        let site = self.site(site);
        match &self.sources[..] {
            [_] => format!("line {}", site.line),
            sources => format!("line {} of {}", site.line, sources[site.file as usize].name),
        }
    }

    pub fn endpoint_name(&self, endpoint: Word) -> String {
        match self.endpoints.iter().rfind(|endpoints| endpoints.first <= endpoint) {
            Some(found) => self.member_name(&found.name, &found.indices, endpoint - found.first),
            None => self.processes[0].name.clone(),
        }
    }

    pub(crate) fn member_name(&self, name: &str, indices: &[TypeId], mut position: Word) -> String {
        let mut values = Vec::new();
        for &index in indices.iter().rev() {
            let count = self.types.count(index).max(1);
            values.insert(0, self.types.ordinal(index, self.types.low(index) + position % count));
            position /= count;
        }
        if values.is_empty() { name.to_owned() } else { format!("{name}[{}]", values.join(", ")) }
    }

    /// The globals that make up an outcome.
    pub fn data_globals(&self) -> impl Iterator<Item = &Global> {
        self.globals.iter().filter(|global| self.types.is_data(global.ty))
    }

    /// The name of the part of a global at `offset`, such as `Buffer.items[1]`, as far in as the first part that
    /// is a scalar or passes `wanted`.
    pub fn name_at(&self, offset: Word, wanted: impl Fn(&Type) -> bool) -> Option<String> {
        let global = self.globals[..self.globals.partition_point(|global| global.offset <= offset)].last()?;
        let (mut name, mut ty, mut rest) = (global.name.clone(), global.ty, offset - global.offset);
        if rest >= self.types.size(ty) {
            return None;
        }
        while !wanted(&self.types[ty]) {
            if let Type::Array { index, element } = self.types[ty] {
                let size = self.types.size(element).max(1);
                name = element_name(&name, &self.types.ordinal(index, self.types.low(index) + rest / size));
                (ty, rest) = (element, rest % size);
            } else if let Some(field) = self.types.fields(ty).iter().rfind(|field| field.offset <= rest) {
                name = format!("{name}.{}", field.name);
                (ty, rest) = (field.ty, rest - field.offset);
            } else {
                break;
            }
        }
        Some(name)
    }

    /// Visits every part of the globals that passes `wanted`, with its name and offset.
    pub fn each_part(&self, wanted: &impl Fn(&Type) -> bool, visit: &mut impl FnMut(&str, TypeId, Word)) {
        let mut pending: Vec<_> = self.globals.iter().rev().map(|it| (it.name.clone(), it.ty, it.offset)).collect();
        while let Some((name, ty, offset)) = pending.pop() {
            if wanted(&self.types[ty]) {
                visit(&name, ty, offset);
            }
            match self.types[ty] {
                Type::Array { index, element } if self.types.contains(element, wanted) => {
                    pending.extend((0..self.types.count(index)).rev().map(|position| {
                        let name = element_name(&name, &self.types.ordinal(index, self.types.low(index) + position));
                        (name, element, offset + position * self.types.size(element))
                    }));
                }
                _ => {
                    let fields = self.types.fields(ty).iter().rev();
                    pending.extend(fields.map(|it| (format!("{name}.{}", it.name), it.ty, offset + it.offset)));
                }
            }
        }
    }
}

fn element_name(array: &str, index: &str) -> String {
    match array.strip_suffix(']') {
        Some(open) => format!("{open}, {index}]"),
        None => format!("{array}[{index}]"),
    }
}

/// Source text with its white space folded, shortened to fit in a message.
pub fn one_line(text: &str) -> String {
    const LONGEST: usize = 72;
    let line = text.split_whitespace().take(LONGEST).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line,
    }
}
