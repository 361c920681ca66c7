//! Values as a script would write them.

use std::fmt::Write;

use super::Machine;
use super::value::{List, Set, Shape, Value};
use crate::cspm::tree::ExprId;

/// Text that takes no more once it is full, so that showing a value takes little time and stack.
struct Text {
    written: String,
    room: usize,
    /// Processes may be named after one another without end.
    names_left: usize,
}

impl Text {
    fn is_full(&self) -> bool {
        self.written.len() > self.room
    }

    fn push(&mut self, more: impl std::fmt::Display) {
        if !self.is_full() {
            write!(self.written, "{more}").expect("a string takes any text");
        }
    }
}

impl Machine<'_> {
    /// Short enough for a message.
    pub(super) fn show(&mut self, value: Value) -> String {
        self.show_within(value, 80)
    }

    pub(super) fn show_fully(&mut self, value: Value) -> String {
        self.show_within(value, 1000)
    }

    fn show_within(&mut self, value: Value, room: usize) -> String {
        let mut text = Text {
            written: String::new(),
            room,
            names_left: 8,
        };
        self.write(value, &mut text);
        if text.is_full() {
            text.written
                .truncate(text.written.floor_char_boundary(room));
            text.written.push_str("...");
        }
        self.store.owe(text.written.len() / 2);
        text.written
    }

    /// Its type and itself.
    pub(super) fn describe(&mut self, value: Value) -> String {
        let kind = match self.store.atoms(&value)[0] {
            Value::Tag(tag) if self.program.tag(tag).is_channel => "event",
            _ if matches!(value, Value::Dot(_)) => "value",
            Value::Int(_) => "integer",
            Value::Bool(_) => "boolean",
            Value::Char(_) => "character",
            Value::Tuple(_) => "tuple",
            Value::Nil | Value::Cons(_) => "sequence",
            Value::Set(_) => "set",
            Value::Map(_) => "map",
            Value::Builtin(_) | Value::Function(..) => "function",
            Value::Process(expr, _) if !self.heads.contains_key(&expr) => {
                return "a process".into();
            }
            Value::Process(..) => "process",
            _ => "value",
        };
        format!("the {kind} `{}`", self.show(value))
    }

    fn write(&mut self, value: Value, text: &mut Text) {
        match value {
            _ if text.is_full() => {}
            Value::Int(number) => text.push(number),
            Value::Bool(truth) => text.push(truth),
            Value::Char(character) => text.push(format_args!("{character:?}")),
            Value::Tag(tag) => text.push(&self.program.tag(tag).name),
            Value::Dot(atoms) => self.write_all(["", ".", ""], &self.pieces(atoms), text),
            Value::Tuple(pieces) => self.write_all(["(", ", ", ")"], &self.pieces(pieces), text),
            Value::Nil | Value::Cons(_) => self.write_sequence(value, text),
            Value::Set(set) => self.write_set(set, text),
            Value::Map(entries) => {
                text.push("(| ");
                for (index, entry) in self.pieces(entries).chunks(2).take(text.room).enumerate() {
                    self.write_all(
                        [if index == 0 { "" } else { ", " }, " => ", ""],
                        entry,
                        text,
                    );
                }
                text.push(" |)");
            }
            Value::Builtin(builtin) => text.push(builtin.name()),
            Value::Function(equation, _) => text.push(&self.program.equation(equation).name),
            Value::Process(expr, live) => self.write_process(expr, live, text),
            Value::Lazy(..) | Value::Absent => text.push("_"),
        }
    }

    fn write_all(&mut self, [open, between, close]: [&str; 3], values: &[Value], text: &mut Text) {
        text.push(open);
        for (index, &value) in values.iter().take(text.room).enumerate() {
            text.push(if index == 0 { "" } else { between });
            self.write(value, text);
        }
        text.push(close);
    }

    fn write_sequence(&mut self, mut rest: Value, text: &mut Text) {
        let mut items = Vec::new();
        while let (Value::Cons(cell), true) = (rest, items.len() < text.room) {
            let cell = self.store.get(cell);
            items.push(cell[0]);
            rest = cell[1];
        }
        self.store.owe(items.len());
        let character = |item: &Value| match *item {
            Value::Char(character) => Some(character),
            _ => None,
        };
        match items.iter().map(character).collect::<Option<String>>() {
            Some(string) if !string.is_empty() => text.push(format_args!("{string:?}")),
            _ => self.write_all(["<", ", ", ">"], &items, text),
        }
        text.push(if rest == Value::Nil { "" } else { "^_" });
    }

    fn write_set(&mut self, set: Set, text: &mut Text) {
        let pieces = self.pieces(set.pieces);
        let marks = match (set.shape, &*pieces) {
            (Shape::Integers, [Value::Int(i64::MIN), Value::Int(i64::MAX)]) => {
                return text.push("Int");
            }
            (Shape::Integers, [Value::Int(from), Value::Int(i64::MAX)]) => {
                return text.push(format_args!("{{{from}..}}"));
            }
            (Shape::Integers, [_, _]) => ["{", "..", "}"],
            (Shape::Integers, _) => {
                let interval = |ends| Value::Set(self.store.set(Shape::Integers, ends));
                let intervals: Vec<_> = pieces.chunks(2).take(text.room).map(interval).collect();
                return self.write_all(["Union({", ", ", "})"], &intervals, text);
            }
            (Shape::Listed, _) => ["{", ", ", "}"],
            (Shape::Productions, _) => ["{| ", ".", " |}"],
            (Shape::Product, _) => ["", ".", ""],
            (Shape::Tuples, _) => ["(", ", ", ")"],
            (Shape::Union, _) => ["Union({", ", ", "})"],
            (Shape::Intersection, _) => ["inter(", ", ", ")"],
            (Shape::Difference, _) => ["diff(", ", ", ")"],
            (Shape::Subsets, _) => ["Set(", "", ")"],
            (Shape::Sequences, _) => ["Seq(", "", ")"],
            (Shape::Maps, _) => ["Map(", ", ", ")"],
            (Shape::Chars, _) => ["Char", "", ""],
            (Shape::Processes, _) => ["Proc", "", ""],
        };
        self.write_all(marks, &pieces, text);
    }

    /// `Phil(3)`: the head of its clause, with `_` for what the process does not depend on.
    fn write_process(&mut self, expr: ExprId, live: List, text: &mut Text) {
        let Some(&(name, stages)) = self.heads.get(&expr).filter(|_| text.names_left > 0) else {
            return text.push("_");
        };
        text.names_left -= 1;
        text.push(name);
        let scope = self.scope_of(expr, live);
        for patterns in stages {
            text.push("(");
            for (index, &pattern) in patterns.iter().take(text.room).enumerate() {
                text.push(if index == 0 { "" } else { ", " });
                match self.matched_by(pattern, &scope) {
                    Some(value) => self.write(value, text),
                    None => text.push("_"),
                }
            }
            text.push(")");
        }
    }
}
