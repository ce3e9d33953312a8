//! One open file, and the answers about it. The protocol counts columns in UTF-16 units.

use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::dialect::Dialect;
use cobegin_grammar::limits::{DIAGNOSTICS, SOURCE_BYTES};
use cobegin_runtime::types::Type;
use lsp_types::{
    self as lsp, CodeAction, CodeActionKind, DiagnosticSeverity, Hover, Location, Position, Range, TextEdit,
};

use super::uri;
use crate::asked::Asked;
use crate::check::{Mention, Mentioned, Settings};
use crate::hir::{Home, RoutineId, RoutineKind, VariableId};
use crate::ir::Sharing;
use crate::lower;
use crate::pipeline::Front;
use crate::source::{SourceFile, Sources};

pub struct Document {
    front: Front,
}

impl Document {
    pub fn new(uri: &str, text: &str, settings: &Settings, asked: &Asked) -> Self {
        let fits = text.len() <= SOURCE_BYTES;
        let text = if fits { text.replace("\r\n", "\n").replace('\r', "\n") } else { String::new() };
        let mut front = Front::asked(Sources::single(uri, &text), settings.clone(), asked.clone());
        if !fits {
            front.checked.diagnostics = vec![Diagnostic::error(
                "limit",
                Span::default(),
                format!("this file is larger than the limit of {} MB", SOURCE_BYTES >> 20),
            )];
        }
        // The server's `-D` flags are for all files at once.
        front.checked.diagnostics.retain(|diagnostic| diagnostic.code != "unused-define");
        front.add_proofs();
        Document { front }
    }

    fn file(&self) -> &SourceFile {
        &self.front.sources.files[0]
    }

    fn position(&self, offset: u32) -> Position {
        let file = self.file();
        let line = file.line_index(offset as usize);
        let before = file.text.get(file.lines[line]..offset as usize).unwrap_or("");
        Position::new(line as u32, before.encode_utf16().count() as u32)
    }

    fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    fn location(&self, span: Span) -> Location {
        Location::new(uri::stand_in(), self.range(span))
    }

    fn offset(&self, position: Position) -> u32 {
        let line = self.file().line_range(position.line as usize);
        let mut units = position.character as usize;
        let before = self.file().text[line.clone()]
            .chars()
            .take_while(|&it| it != '\n' && units.checked_sub(it.len_utf16()).map(|left| units = left).is_some());
        (line.start + before.map(char::len_utf8).sum::<usize>()) as u32
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let severity = match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        };
        let related = |(span, label): &(Span, String)| lsp::DiagnosticRelatedInformation {
            location: self.location(*span),
            message: label.clone(),
        };
        lsp::Diagnostic {
            range: self.range(self.front.sources.first_line(diagnostic.span)),
            severity: Some(severity),
            code: Some(lsp::NumberOrString::String(diagnostic.code.into())),
            source: Some("cobegin".into()),
            message: diagnostic.hints.iter().fold(diagnostic.message.clone(), |message, hint| message + "\n" + hint),
            related_information: Some(diagnostic.related.iter().map(related).collect()),
            ..lsp::Diagnostic::default()
        }
    }

    pub fn diagnostics(&self) -> Vec<lsp::Diagnostic> {
        self.front.checked.diagnostics.iter().take(DIAGNOSTICS).map(|diagnostic| self.diagnostic(diagnostic)).collect()
    }

    pub fn fixes(&self, range: Range) -> Vec<CodeAction> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        let action = |diagnostic: &Diagnostic| {
            let (span, text) = diagnostic.fix.as_ref().filter(|(span, _)| {
                span.start.min(diagnostic.span.start) <= end && start <= span.end.max(diagnostic.span.end)
            })?;
            let edits = vec![TextEdit::new(self.range(*span), text.clone())];
            Some(CodeAction {
                title: if text.is_empty() { "Remove it".into() } else { format!("Write `{}`", text.trim()) },
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![self.diagnostic(diagnostic)]),
                edit: Some(lsp::WorkspaceEdit::new([(uri::stand_in(), edits)].into())),
                ..CodeAction::default()
            })
        };
        self.front.checked.diagnostics.iter().filter_map(action).collect()
    }

    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        // The canonical notation would take the place of another.
        let text = self.front.formatted().filter(|_| self.front.dialect == Dialect::Course)?.pop()?;
        let whole = Span { file: 0, start: 0, end: self.file().text.len() as u32 };
        Some(vec![TextEdit::new(self.range(whole), text)])
    }

    fn mention(&self, position: Position) -> Option<&Mention> {
        let offset = self.offset(position);
        self.front
            .checked
            .mentions
            .iter()
            .filter(|mention| (mention.span.start..=mention.span.end).contains(&offset))
            .max_by_key(|mention| mention.span.start)
    }

    pub fn definition(&self, position: Position) -> Option<Location> {
        Some(self.location(self.mention(position)?.declaration))
    }

    pub fn hover(&self, position: Position) -> Option<Hover> {
        let (mention, program) = (self.mention(position)?, &self.front.checked.program);
        let name = self.front.sources.slice(mention.declaration);
        let (code, remark) = match mention.meaning {
            Mentioned::Variable(variable) => (self.declared(variable), self.sharing(variable)),
            Mentioned::Routine(routine) => (self.header(routine), ""),
            Mentioned::Constant(ty) => (format!("const {name} : {}", program.types.name(ty)), ""),
            Mentioned::Type(ty) => (format!("type {name} = {}", program.types.name(ty)), ""),
        };
        let markup =
            lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: format!("```pascal\n{code}\n```\n{remark}") };
        Some(Hover { contents: lsp::HoverContents::Markup(markup), range: Some(self.range(mention.span)) })
    }

    fn declared(&self, variable: VariableId) -> String {
        let program = &self.front.checked.program;
        let variable = &program.variables[variable];
        format!(
            "{}{} : {}",
            if matches!(variable.home, Home::Reference(_)) { "var " } else { "" },
            variable.name,
            program.types.name(variable.ty)
        )
    }

    fn header(&self, routine: RoutineId) -> String {
        let program = &self.front.checked.program;
        let routine = &program.routines[routine];
        let parameters =
            routine.parameters.iter().map(|&parameter| self.declared(parameter)).collect::<Vec<_>>().join("; ");
        match routine.result {
            Some(result) => format!(
                "function {}({parameters}) : {}",
                routine.name,
                program.types.name(program.variables[result].ty)
            ),
            None => format!(
                "{} {}({parameters})",
                if routine.kind == RoutineKind::Process { "process" } else { "procedure" },
                routine.name
            ),
        }
    }

    fn sharing(&self, id: VariableId) -> &'static str {
        let program = &self.front.checked.program;
        let (variable, lowered) = (
            &program.variables[id],
            (!self.front.has_errors()).then(|| self.front.lowered(lower::Options::default()).ok()).flatten(),
        );
        match (variable.home, lowered.as_ref().map(|lowered| &lowered.roots[id])) {
            (Home::Field { .. }, _) => "Guarded by its monitor: one process uses it at a time.",
            (Home::Reference(_), _) => "A reference: it is whatever variable the caller passes.",
            _ if program.types.contains(variable.ty, &|ty| {
                matches!(ty, Type::Semaphore { .. } | Type::Channel { .. } | Type::Queue { .. } | Type::Monitor { .. })
            }) =>
            {
                "Shared, to synchronise processes."
            }
            (_, Some(root)) if root.sharing != Sharing::Plain => {
                "Shared: one process may use it while another writes it."
            }
            (_, Some(root)) if root.visible => "No process can use it while another writes it.",
            (_, Some(_)) => "Private to its process.",
            (Home::Global, None) => "Global, so every process can use it.",
            (_, None) => "",
        }
    }
}
