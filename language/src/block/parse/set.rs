//! Event sets, renamings and links.

use proc_macro2::Delimiter;

use super::cursor::Cursor;
use super::field::{self, Mark, RawField};
use super::scope::Item;
use super::token::{self, Members, Token};
use super::{Parser, Reported, count};
use crate::block::tree::{
    ChannelId, Domain, Generator, NamedSetId, Pairs, Partner, Selector, Set, SetKind, Type,
};

/// Finds the channel that a name stands for.
type Resolve<'r, P> = &'r dyn Fn(&mut P, &Token) -> Result<ChannelId, Reported>;

impl Parser<'_> {
    /// A set that fills its brackets or its item.
    pub(super) fn whole_set(&mut self, mut cursor: Cursor<'_>) -> Set {
        let set = self.set(&mut cursor);
        match self.expect_end(&mut cursor, "`+`, `-`, `&` or the end of the set") {
            Ok(()) => set,
            Err(Reported) => Set {
                kind: SetKind::Invalid,
                ..set
            },
        }
    }

    /// `A + B - C & D`. As in mathematics, `&` binds tightest.
    pub(super) fn set(&mut self, cursor: &mut Cursor<'_>) -> Set {
        let depth = self.depth;
        let mut left = self.intersection(cursor);
        while let Some(sign) = cursor.eat("+").or_else(|| cursor.eat("-")) {
            let right = self.intersection(cursor);
            if sign[0].is_punct('+')
                && let SetKind::Union(sets) = &mut left.kind
            {
                sets.push(right);
                continue;
            }
            let join = if sign[0].is_punct('+') {
                |sets: Box<[Set; 2]>| SetKind::Union(Vec::from(*sets))
            } else {
                SetKind::Difference
            };
            left = self.join(join, [left, right], cursor);
        }
        self.depth = depth;
        left
    }

    fn intersection(&mut self, cursor: &mut Cursor<'_>) -> Set {
        let mut left = self.set_atom(cursor);
        while cursor.eat("&").is_some() {
            let right = self.set_atom(cursor);
            left = self.join(SetKind::Intersection, [left, right], cursor);
        }
        left
    }

    fn join(
        &mut self,
        join: fn(Box<[Set; 2]>) -> SetKind,
        sets: [Set; 2],
        cursor: &mut Cursor<'_>,
    ) -> Set {
        let site = sets[0].site;
        self.depth += 1;
        let kind = self
            .reach(self.depth.max(self.deepest), cursor)
            .map_or(SetKind::Invalid, |()| join(Box::new(sets)));
        Set { kind, site }
    }

    fn set_atom(&mut self, cursor: &mut Cursor<'_>) -> Set {
        let start = cursor.rest;
        let kind = if let Some(inner) = cursor
            .group(Delimiter::Parenthesis)
            .or_else(|| cursor.group(Delimiter::None))
        {
            Ok(self.whole_set(inner).kind)
        } else if let Some(inner) = cursor.group(Delimiter::Brace) {
            self.members(inner)
        } else {
            match cursor.peek().and_then(|next| self.item(next)) {
                Some(Item::Set(id)) => self.named_set(id, cursor),
                _ => self.selector(cursor).map(SetKind::Select),
            }
        };
        Set {
            kind: kind.unwrap_or(SetKind::Invalid),
            site: self.site(cursor.since(start)),
        }
    }

    /// The inside of `{a, b}`, `{| a, b |}` or `{c.i for i in 0..N}`.
    fn members(&mut self, mut cursor: Cursor<'_>) -> Result<SetKind, Reported> {
        if let [open, inner @ .., close] = cursor.rest
            && open.is_punct('|')
            && close.is_punct('|')
        {
            cursor.rest = inner;
        }
        let site = self.site_at(cursor.last);
        let (generator, members) =
            self.comprehension(cursor, |parser, member| Ok(parser.whole_set(member)))?;
        let union = SetKind::Union(members);
        Ok(if generator.clauses.is_empty() {
            union
        } else {
            SetKind::Each(generator, Box::new(Set { kind: union, site }))
        })
    }

    /// `member, member for generator`, where the `for` may be left out.
    fn comprehension<T>(
        &mut self,
        cursor: Cursor<'_>,
        mut member: impl FnMut(&mut Self, Cursor<'_>) -> Result<T, Reported>,
    ) -> Result<(Generator, Vec<T>), Reported> {
        self.scoped(|parser| {
            let (members, generator) = match token::split_once(cursor.rest, "for") {
                Some((members, generator)) => (
                    members,
                    parser.generator(Cursor::new(generator, cursor.last)),
                ),
                None => (cursor.rest, Ok(Generator::default())),
            };
            let read = |tokens| member(parser, Cursor::new(tokens, cursor.last));
            let members: Vec<_> = token::list(members, Members::Values)
                .into_iter()
                .map(read)
                .collect();
            Ok((generator?, members.into_iter().collect::<Result<_, _>>()?))
        })
    }

    fn named_set(&mut self, id: NamedSetId, cursor: &mut Cursor<'_>) -> Result<SetKind, Reported> {
        let name = cursor.take(1);
        let given = cursor
            .group(Delimiter::Parenthesis)
            .map_or(Vec::new(), |inner| self.configured_list(inner.rest));
        let parameters = self.tree.sets[id.index()].parameters.clone();
        if given.len() != parameters.len() {
            let wanted = count(parameters.len(), "argument");
            return Err(self.error(
                name,
                format!(
                    "`{}` takes {wanted}, but is given {}",
                    token::text(name),
                    given.len()
                ),
            ));
        }
        let arguments = parameters
            .iter()
            .zip(given)
            .map(|((_, domain), tokens)| self.seen(tokens, Some(domain.ty)));
        Ok(SetKind::Named(id, arguments.collect::<Result<_, _>>()?))
    }

    fn channel_named(&mut self, name: &Token) -> Result<ChannelId, Reported> {
        match self.item(name) {
            Some(Item::Channel(channel)) => Ok(channel),
            _ => Err(self.not_found(name, "channel")),
        }
    }

    pub(super) fn selector(&mut self, cursor: &mut Cursor<'_>) -> Result<Selector, Reported> {
        self.selector_by(cursor, &Self::channel_named)
    }

    fn selector_by(
        &mut self,
        cursor: &mut Cursor<'_>,
        resolve: Resolve<'_, Self>,
    ) -> Result<Selector, Reported> {
        let start = cursor.rest;
        let name = cursor
            .word()
            .ok_or_else(|| self.expected(cursor, "events, such as `{a, b}`,"))?;
        let raw = self.raw_fields(cursor)?;
        let channel =
            resolve(self, name).inspect_err(|_| _ = cursor.group(Delimiter::Parenthesis))?;
        let types = self.tree.channels[channel.index()].fields.clone();
        let mut raw = field::split_floats(raw, &types);
        if raw.len() > types.len() {
            let message = format!(
                "`{}` has {}, but is given {}",
                token::text(&start[..1]),
                count(types.len(), "field"),
                raw.len()
            );
            return Err(self.error(&start[..1], message));
        }
        let is_wildcard = |tokens: &[Token]| matches!(tokens, [only] if only.is("_"));
        while raw.pop_if(|field| is_wildcard(&field.tokens)).is_some() {}
        let mut fields = Vec::new();
        for (RawField { mark, tokens }, ty) in raw.iter().zip(types) {
            match ty {
                _ if *mark != Mark::Dot => {
                    return Err(self.error(
                        cursor.since(start),
                        "events are named with dots here, not with `!` or `?`",
                    ));
                }
                Type::Model(_) if is_wildcard(tokens) => {
                    let error = self.error(tokens, "only the last model fields can be left open");
                    return Err(self.help(error, "list the values: `{c.i.0 for i in 0..N}`"));
                }
                Type::Model(domain) => fields.push(self.seen(tokens, Some(domain.ty))?),
                _ if is_wildcard(tokens) => {}
                _ => {
                    let error = self.error(tokens, "events cannot be told apart by a Rust value");
                    return Err(self.help(error, "write `_` for this field, or give it a range or an enum of the block as its type"));
                }
            }
        }
        Ok(Selector { channel, fields })
    }

    /// The inside of a renaming or a link, whose pairs are joined by `arrow`.
    pub(super) fn pairs(&mut self, cursor: Cursor<'_>, arrow: &str) -> Result<Pairs, Reported> {
        self.pairs_by(cursor, arrow, &Self::channel_named)
    }

    /// The same, with another meaning for the names on the left.
    pub(super) fn pairs_by(
        &mut self,
        cursor: Cursor<'_>,
        arrow: &str,
        left: Resolve<'_, Self>,
    ) -> Result<Pairs, Reported> {
        let site = self.site_at(cursor.last);
        let (generator, pairs) = self.comprehension(cursor, |parser, mut pair| {
            let tokens = pair.rest;
            let left = parser.selector_by(&mut pair, left);
            parser.expect(&mut pair, arrow)?;
            let right = parser.selector(&mut pair);
            parser.expect_end(&mut pair, "`,`")?;
            let (left, right) = (left?, right?);
            if parser.shape(&left) != parser.shape(&right) {
                let error = parser.error(tokens, "these events do not have the same fields");
                return Err(parser.help(error, "the fields that are left open must be alike, a timer goes only with a timer, and a source with a source"));
            }
            let channel = &parser.tree.channels[left.channel.index()];
            if arrow == "<->" && channel.partner == Partner::Future {
                let error = channel.unshareable(site);
                return Err(parser.report(error));
            }
            Ok((left, right))
        })?;
        Ok(Pairs {
            pairs,
            generator,
            covers: Vec::new(),
            site,
        })
    }

    /// What must agree for two selectors to be paired: the model values left open, the number of
    /// Rust fields, and the partner.
    pub(super) fn shape(&self, selector: &Selector) -> (Vec<Domain>, usize, Partner) {
        let channel = &self.tree.channels[selector.channel.index()];
        let open = channel
            .domains()
            .skip(selector.fields.len())
            .map(Domain::widened)
            .collect();
        (
            open,
            channel.fields.len() - channel.domains().count(),
            channel.partner,
        )
    }
}
