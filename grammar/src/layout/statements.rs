//! The statements that have bodies, as far as their ends go.

use super::bodies::{Around, Extent};
use super::clauses::{Clause, Form};
use super::{Pass, Step, faults};
use crate::noise::Noise;
use crate::token::Kind::{self, *};
use crate::token::variable_end;

/// A statement of a `cobegin`, before it is known which of them make one branch.
struct Piece {
    /// The position in the output of the `Open` before it.
    open: usize,
    follows_bars: bool,
    name: Option<Form>,
}

impl Pass<'_, '_> {
    pub(super) fn statement(&mut self) -> Step {
        let clause = self.next();
        self.nested(|pass| match (clause.form, clause.kind) {
            (Form::Nothing, _) => {
                pass.drop_as(Noise::EmptyStatement);
                Ok(())
            }
            (Form::Simple | Form::Declaration, _) => Ok(_ = pass.copy()),
            (Form::Label | Form::BranchName, _) => pass.labelled(),
            (Form::Header, If) => pass.conditional(pass.at),
            (Form::Header, _) => pass.headed(),
            (Form::Opener, Cobegin) => pass.cobegin(),
            (Form::Opener, Case) => pass.case(),
            (Form::Opener, Select) => pass.select(),
            (Form::Opener, _) => pass.block(),
            _ => Err(pass.stray()),
        })
    }

    fn labelled(&mut self) -> Step {
        if self.next().form == Form::Label {
            self.open(Label);
            self.copy();
        } else {
            self.drop_as(Noise::BranchName);
        }
        if self.at_closer() || self.previous().semicolon.is_some() {
            return Ok(());
        }
        self.place_markers(None);
        self.statement()
    }

    /// `begin`, `repeat`, `do` or `<`, up to its closer.
    pub(super) fn block(&mut self) -> Step {
        let (at, opener) = (self.at, self.copy());
        if opener.kind != Begin {
            self.open(Open);
        }
        self.enclosed(at)?;
        if opener.kind != Begin {
            self.close(Close);
        }

        match (opener.kind, self.next().kind) {
            (Begin, End) | (Less, Greater) | (Repeat | Do, Until | Forever) => _ = self.copy(),
            _ if self.routine.closers.shared.contains(&at) => self.close(End),
            _ => return Err(self.unclosed(at)),
        }
        Ok(())
    }

    fn extent_of(&self, header: usize) -> Extent {
        if self.routine.closers.of_header.contains_key(&header) { Extent::ToCloser } else { Extent::Usual }
    }

    fn take_closer(&mut self, header: usize) -> Step {
        match self.routine.closers.of_header.get(&header) {
            Some(&closer) if closer == self.at => {
                self.drop_as(Noise::Closer);
                Ok(())
            }
            Some(_) => Err(self.stray()),
            None => Ok(()),
        }
    }

    fn headed(&mut self) -> Step {
        let header = self.at;
        self.copy();
        self.body(header, self.extent_of(header))?;
        self.take_closer(header)
    }

    /// The `if` or `elif` that is next, in the chain that starts at `chain`.
    fn conditional(&mut self, chain: usize) -> Step {
        let (header, extent) = (self.at, self.extent_of(chain));
        self.copy();
        let holds_if = self.next().kind == If;
        let is_several = self.body(header, extent)?;
        self.warn_of_updates_after_wait(header);

        if self.takes_else(header, extent, holds_if) {
            let joint = self.at;
            if self.next().kind == Elif {
                self.nested(|pass| pass.conditional(chain))?;
            } else {
                self.copy();
                self.body(joint, if is_several && extent == Extent::Usual { Extent::Indented } else { extent })?;
            }
        }
        if header == chain { self.take_closer(chain) } else { Ok(()) }
    }

    fn takes_else(&mut self, header: usize, extent: Extent, holds_if: bool) -> bool {
        let (clause, next) = (self.clause(header), self.next());
        if !matches!(next.kind, Else | Elif) {
            return false;
        }
        if extent == Extent::ToCloser || !next.starts_line || next.indent >= clause.indent {
            return true;
        }
        if self.around.else_column.is_some_and(|column| column < clause.indent) {
            return false;
        }
        let earlier = self.clauses[..header].iter().rev().take(crate::limits::OPEN_HEADERS);
        let above = earlier.into_iter().find(|it| it.is_outdented_to(next.indent));
        if let Some(outer) = above.filter(|it| !holds_if && it.kind == If && it.indent == next.indent) {
            self.out.warnings.push(faults::dangling_else(&next, &clause, outer));
        }
        true
    }

    /// A spare `end` that closes `if ... then c.wait()` late leaves the updates after the wait inside the `if`.
    fn warn_of_updates_after_wait(&mut self, header: usize) {
        let is_closed_here = self.routine.closers.of_header.get(&header) == Some(&self.at) && self.next().kind == End;
        let waits = |clause: &Clause| {
            self.tokens_of(clause).iter().any(|it| it.meanings().any(|it| it.as_routine() == Some("wait")))
        };
        if !self.routine.in_monitor || !is_closed_here || !waits(&self.clause(header + 1)) {
            return;
        }
        let assigns = |clause: &&Clause| {
            clause.form == Form::Simple && self.tokens[variable_end(&self.tokens, clause.start)].kind.may_assign()
        };
        if let Some(update) = self.clauses[header + 1..self.at].iter().find(assigns) {
            self.out.warnings.push(faults::update_only_after_wait(update, &self.next()));
        }
    }

    fn case(&mut self) -> Step {
        let (at, opener) = (self.at, self.copy());
        self.within(Around { else_column: Some(opener.indent), ..self.around }, |pass| {
            while matches!(pass.next().form, Form::Label | Form::Arm) {
                pass.copy();
                pass.body(pass.at - 1, Extent::Usual)?;
                pass.skip_empty_statements();
            }
            if matches!(pass.next().kind, Else | Otherwise) {
                pass.copy();
                pass.body(pass.at - 1, Extent::ToCloser)?;
            }
            if pass.at_closer() { Ok(()) } else { Err(faults::arm_without_label(&pass.next())) }
        })?;
        self.closer(at, &[End])
    }

    fn closer(&mut self, opener: usize, kinds: &[Kind]) -> Step {
        if !kinds.contains(&self.next().kind) {
            return Err(self.unclosed(opener));
        }
        self.copy_as(kinds[0]);
        Ok(())
    }

    fn select(&mut self) -> Step {
        let at = self.at;
        self.copy();
        self.within(Around { in_cobegin: false, ..self.around }, |pass| {
            while matches!(pass.next().kind, When | Else) || pass.next().form == Form::Replicator {
                let first = pass.at;
                while pass.copy().form == Form::Replicator {}
                let header = pass.at - 1;
                pass.body(header, Extent::ToCloser)?;
                (first..=header).rev().try_for_each(|header| pass.take_closer(header))?;
            }
            Ok(())
        })?;
        self.closer(at, &[End, EndSelect])
    }

    fn cobegin(&mut self) -> Step {
        let (at, opener) = (self.at, self.copy());
        let around = Around { in_cobegin: true, else_column: None, ..self.around };
        let (pieces, misfits) = self.within(around, |pass| pass.pieces(opener.indent))?;
        if !self.next().first.is_written() && self.next().kind == Coend {
            self.out.repaired = Some(super::RepairedBlock { indent: opener.indent, fits: misfits == 0 });
        }
        self.out.misfits += misfits;

        // With `||`, only that separates the branches. Otherwise their names do, if they have names.
        let has_bars = pieces.iter().any(|piece| piece.follows_bars);
        let named = |form: Form| pieces.iter().filter(|piece| piece.name == Some(form)).count();
        let by_labels = named(Form::Label) > 1 && pieces[0].name.is_some();
        let mut in_named_branch = false;
        for (position, piece) in pieces.iter().enumerate() {
            let is_named = piece.name.is_some_and(|form| form == Form::BranchName || by_labels);
            let continues = if has_bars { !piece.follows_bars } else { in_named_branch && !is_named };
            in_named_branch |= is_named;
            if continues && position > 0 {
                self.out.tokens[piece.open - 1..=piece.open].iter_mut().for_each(|seam| seam.kind = EndOfFile);
            }
        }
        self.closer(at, &[Coend])
    }

    /// Reads each statement of a `cobegin` as a body. Also returns how many are not indented from `indent`.
    fn pieces(&mut self, indent: u32) -> Step<(Vec<Piece>, usize)> {
        let (mut pieces, mut follows_bars, mut misfits) = (Vec::new(), false, 0);
        loop {
            let gap = self.next();
            self.skip_empty_statements();
            if gap.kind == Dots && !pieces.is_empty() && !self.at_closer() {
                self.out.warnings.push(faults::dots_between_branches(&gap));
            }
            if self.next().form == Form::Bars {
                self.drop_as(Noise::Punctuation);
                follows_bars = true;
                continue;
            }
            if self.at_closer() {
                return Ok((pieces, misfits));
            }

            let (next, open) = (self.next(), self.out.tokens.len());
            let name = matches!(next.form, Form::Label | Form::BranchName).then_some(next.form);
            pieces.push(Piece { open, follows_bars: std::mem::take(&mut follows_bars), name });
            misfits += usize::from(next.is_outdented_to(indent));
            self.open(Open);
            self.place_markers(None);
            self.statement()?;
            let line = self.previous().last.line;
            if self.at_closer() || self.markers.front().is_some_and(|marker| marker.line == line) {
                self.place_markers(None);
            }
            self.close(Close);
        }
    }

    /// Outside a `cobegin`, `A || B` is one, where there is no doubt how far `A` and `B` reach.
    pub(super) fn statement_or_branches(&mut self) -> Step {
        let (first, start) = (self.at, self.out.tokens.len());
        self.statement()?;
        if self.next().form != Form::Bars || self.around.in_cobegin {
            return Ok(());
        }

        let (bars, opener) = (self.next(), self.clause(first).first);
        self.out.tokens.splice(start..start, [opener.implied_before(Cobegin), opener.implied_before(Open)]);
        let mut branches = vec![self.clause(first)];
        while self.next().form == Form::Bars && self.clause(self.at + 1).form != Form::EndOfFile {
            self.close(Close);
            self.drop_as(Noise::Punctuation);
            branches.push(self.next());
            self.open(Open);
            self.statement()?;
        }
        self.close(Close);
        self.close(Coend);

        let are_delimited = branches.iter().all(|branch| matches!(branch.kind, Less | Begin));
        let fill_line = branches[0].starts_line
            && branches[1..].iter().all(|it| !it.starts_line)
            && !bars.starts_line
            && (self.next().starts_line || self.at_closer());
        let are_simple = branches.iter().all(|branch| matches!(branch.form, Form::Simple | Form::Opener));
        if branches.len() > 1 && (are_delimited || are_simple && fill_line) {
            Ok(())
        } else {
            Err(faults::bars_outside_cobegin(&bars))
        }
    }
}
