//! Builds the tree by precedence climbing, within limits that make recursion over any tree safe.

use super::expr::Precedence;
use super::lexer::{Token, tokens};
use super::{Argument, BinaryOp, Call, Expr, ExprKind, Span, UnaryOp};
use crate::{Error, Result};

/// The most bytes that a formula may have.
pub const MAX_LENGTH: usize = 20_000;

/// The most brackets, calls and operators that may be open at one point of a formula.
pub const MAX_NESTING: usize = 100;

/// The most operations that may each act on the result of the last, as those of a long sum do.
pub const MAX_DEPTH: usize = 250;

/// Parses a formula.
///
/// ```
/// let expr = formula::parse("-x^2+mean(y,trim=.1)")?;
/// assert_eq!(expr.to_string(), "-x^2 + mean(y, trim = 0.1)");
/// # Ok::<(), formula::Error>(())
/// ```
///
/// # Errors
/// If the text is not a formula, or goes beyond [`MAX_LENGTH`], [`MAX_NESTING`] or [`MAX_DEPTH`].
pub fn parse(text: &str) -> Result<Expr> {
    Parser::new(text)?.last_formula()
}

/// Parses `left ~ right` into its two sides. The spans of both count from the start of `text`.
///
/// ```
/// let (response, law) = formula::parse_model("1 / y ~ Normal(a + b * x, sigma)")?;
/// assert_eq!(response.names(), ["y"]);
/// assert_eq!(law.names(), ["a", "b", "x", "sigma"]);
/// # Ok::<(), formula::Error>(())
/// ```
///
/// # Errors
/// As [`parse`], and if there is not exactly one `~`.
pub fn parse_model(text: &str) -> Result<(Expr, Expr)> {
    let mut parser = Parser::new(text)?;
    let left = parser.formula(Precedence::Or)?.expr;
    if matches!(parser.peek(), Token::End | Token::Mark('=')) {
        let span = if parser.peek() == Token::End { left.span } else { parser.span() };
        return Err(Error::new(span, "a model needs `~` between the data and their distribution")
            .with_help("write it like `x ~ Normal(mu, sigma)`"));
    }
    if !parser.eat('~') {
        return Err(parser.unexpected_after_value());
    }
    Ok((left, parser.last_formula()?))
}

impl std::str::FromStr for Expr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text)
    }
}

/// A formula with the length of its longest branch.
struct Tree {
    expr: Expr,
    depth: usize,
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self> {
        if text.len() > MAX_LENGTH {
            let span = text.floor_char_boundary(MAX_LENGTH)..text.ceil_char_boundary(MAX_LENGTH + 1);
            let message = format!("a formula may have {MAX_LENGTH} bytes, but this has {}", text.len());
            return Err(Error::new(span, message));
        }
        Ok(Self { text, tokens: tokens(text)?, at: 0, nesting: 0 })
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.at].0
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1.clone()
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.at - 1].1.clone()
    }

    fn eat(&mut self, mark: char) -> bool {
        let found = self.peek() == Token::Mark(mark);
        self.at += usize::from(found);
        found
    }

    /// The tree from `start` to the last token read, whose deepest part has depth `below`.
    fn tree(&self, kind: ExprKind, start: usize, below: usize) -> Result<Tree> {
        if below > MAX_DEPTH {
            let message = format!("a formula may chain {MAX_DEPTH} operations, but this chains more");
            return Err(Error::new(self.previous_span(), message)
                .with_help("group the terms in brackets, or use `sum` of a list"));
        }
        Ok(Tree { expr: Expr::new(kind, start..self.previous_span().end), depth: below + 1 })
    }

    fn last_formula(&mut self) -> Result<Expr> {
        let tree = self.formula(Precedence::Or)?;
        if self.peek() == Token::End { Ok(tree.expr) } else { Err(self.unexpected_after_value()) }
    }

    /// Reads for as long as the operators bind at least as tightly as `least`.
    fn formula(&mut self, least: Precedence) -> Result<Tree> {
        if self.nesting > MAX_NESTING {
            let message = format!("a formula may nest {MAX_NESTING} levels deep, but this nests deeper");
            return Err(Error::new(self.previous_span(), message));
        }
        self.nesting += 1;
        let start = self.span().start;
        let mut left = self.operand(least)?;
        loop {
            left = match self.peek() {
                Token::Operator(op) if op.precedence().0 >= least => {
                    self.at += 1;
                    let right = self.formula(op.precedence().1)?;
                    let kind = ExprKind::Binary(op, Box::new(left.expr), Box::new(right.expr));
                    self.tree(kind, start, left.depth.max(right.depth))?
                }
                Token::Compare(_) if Precedence::Compare >= least => self.comparison(left, start)?,
                Token::Mark('[') => self.index(left, start)?,
                _ => break,
            };
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn comparison(&mut self, first: Tree, start: usize) -> Result<Tree> {
        let (mut links, mut depth) = (Vec::new(), first.depth);
        while let Token::Compare(comparison) = self.peek() {
            self.at += 1;
            let operand = self.formula(Precedence::Sum)?;
            depth = depth.max(operand.depth);
            links.push((comparison, operand.expr));
        }
        // A chain is evaluated as one `&` after another.
        let below = depth + links.len() - 1;
        self.tree(ExprKind::Compare(Box::new(first.expr), links), start, below)
    }

    fn index(&mut self, vector: Tree, start: usize) -> Result<Tree> {
        let open = self.span();
        self.at += 1;
        let index = self.formula(Precedence::Or)?;
        self.close(open, ']')?;
        let kind = ExprKind::Index(Box::new(vector.expr), Box::new(index.expr));
        self.tree(kind, start, vector.depth.max(index.depth))
    }

    fn operand(&mut self, least: Precedence) -> Result<Tree> {
        let (token, span) = (self.peek(), self.span());
        self.at += 1;
        let leaf = match token {
            Token::Number(value) => ExprKind::Number(value),
            Token::Bool(value) => ExprKind::Bool(value),
            Token::Text(text) => ExprKind::Text(text.to_owned()),
            Token::Name(name) if self.eat('(') => return self.call(name, span),
            Token::Name(name) => ExprKind::Name(name.to_owned()),
            Token::Mark('[') => return self.list(span),
            Token::Mark('(') => {
                let inner = self.formula(Precedence::Or)?;
                self.close(span, ')')?;
                return Ok(inner);
            }
            Token::Operator(BinaryOp::Add) => return self.formula(least.max(Precedence::Negation)),
            Token::Operator(BinaryOp::Sub) => return self.unary(UnaryOp::Neg, Precedence::Negation, span),
            Token::Not => return self.unary(UnaryOp::Not, Precedence::Not, span),
            _ => {
                self.at -= 1;
                return Err(self.missing_value());
            }
        };
        self.tree(leaf, span.start, 0)
    }

    fn unary(&mut self, op: UnaryOp, precedence: Precedence, span: Span) -> Result<Tree> {
        let operand = self.formula(precedence)?;
        self.tree(ExprKind::Unary(op, Box::new(operand.expr)), span.start, operand.depth)
    }

    fn list(&mut self, open: Span) -> Result<Tree> {
        let (mut items, mut depth) = (Vec::new(), 0);
        while self.has_item(items.is_empty(), ']') {
            let item = self.formula(Precedence::Or)?;
            depth = depth.max(item.depth);
            items.push(item.expr);
        }
        self.close(open.clone(), ']')?;
        self.tree(ExprKind::List(items), open.start, depth)
    }

    fn call(&mut self, name: &str, name_span: Span) -> Result<Tree> {
        let open = self.previous_span();
        let (mut arguments, mut depth) = (Vec::new(), 0);
        while self.has_item(arguments.is_empty(), ')') {
            let label = match &self.tokens[self.at..] {
                [(Token::Name(name), span), (Token::Mark('='), _), ..] => Some((*name, span.clone())),
                _ => None,
            };
            self.at += if label.is_some() { 2 } else { 0 };
            let value = self.formula(Precedence::Or)?;
            depth = depth.max(value.depth);
            let (name, span) = label.unzip();
            let span = span.unwrap_or_else(|| value.expr.span.clone());
            arguments.push(Argument { name: name.map(str::to_owned), value: value.expr, span });
        }
        self.close(open, ')')?;
        let start = name_span.start;
        self.tree(ExprKind::Call(Call { name: name.to_owned(), name_span, arguments }), start, depth)
    }

    /// Whether another item comes before the closing bracket; steps over the comma before it.
    fn has_item(&mut self, first: bool, closer: char) -> bool {
        if first { self.peek() != Token::Mark(closer) && self.peek() != Token::End } else { self.eat(',') }
    }

    fn close(&mut self, open: Span, closer: char) -> Result<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let opener = &self.text[open.clone()];
        Err(match self.peek() {
            Token::End => Error::new(open, format!("this `{opener}` is never closed"))
                .with_help(format!("add `{closer}`")),
            Token::Mark(other @ (')' | ']')) => {
                Error::new(self.span(), format!("`{other}` cannot close `{opener}`"))
                    .with_help(format!("write `{closer}`"))
            }
            _ => self.unexpected_after_value(),
        })
    }

    fn missing_value(&self) -> Error {
        let found = &self.text[self.span()];
        if self.at == 0 && self.peek() == Token::End {
            return Error::new(self.span(), "the formula is empty");
        }
        if self.peek() == Token::End {
            let last = &self.text[self.previous_span()];
            return Error::new(self.previous_span(), format!("a value is missing after `{last}`"));
        }
        let error = Error::new(self.span(), format!("a value is missing before `{found}`"));
        match self.peek() {
            Token::Operator(BinaryOp::Or)
                if self.tokens.iter().filter(|t| t.0 == self.peek()).count() > 1 =>
            {
                error.with_help("an absolute value is written `abs(x)`")
            }
            _ => error,
        }
    }

    /// The error for a token that can neither continue nor end the formula before it.
    fn unexpected_after_value(&self) -> Error {
        let (before, span) = (self.previous_span(), self.span());
        let (last, found) = (&self.text[before.clone()], &self.text[span.clone()]);
        let help = match (self.tokens[self.at - 1].0, self.peek()) {
            (_, Token::Mark(')' | ']')) => "remove it, or open a bracket before it",
            (Token::Number(_), Token::Mark(',')) => {
                "decimals have a point, as in `0.5`, and a list has square brackets, as in `[1, 2]`"
            }
            (_, Token::Mark(',')) => "a list has square brackets, as in `[1, 2]`",
            (_, Token::Mark('=')) => "compare with `==`, `<=` or `>=`; `=` only names an argument",
            (_, Token::Mark('~')) => "`~` is written once, in a model such as `x ~ Normal(mu, sigma)`",
            (_, Token::Not) => "a factorial is written `factorial(x)`",
            (_, Token::Name("and")) => "write `&`",
            (_, Token::Name("or")) => "write `|`",
            (Token::Name("not"), _) => "write `!` in place of `not`",
            (_, Token::Name("else")) => "write `ifelse(test, yes, no)`",
            (first, second) => {
                let help = match (first, second) {
                    (Token::Name(_), Token::Name(_)) => {
                        format!("write `{last} * {found}`, or put a name with spaces in backticks")
                    }
                    _ => format!("write `{last} * {found}`"),
                };
                let message = format!("an operator is missing between `{last}` and `{found}`");
                return Error::new(before.start..span.end, message).with_help(help);
            }
        };
        Error::new(span, format!("`{found}` is out of place")).with_help(help)
    }
}
