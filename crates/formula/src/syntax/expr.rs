//! The tree of a formula.

/// A range of bytes in a formula's text. Both ends lie between characters.
pub type Span = std::ops::Range<usize>;

/// A parsed formula, or a part of one.
///
/// `Display` prints text that parses to an equal tree. Equality ignores spans.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Where it was written.
    pub span: Span,
}

/// The forms that a formula takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ExprKind {
    /// A number or `Inf`. The parser reads `-2` as the negation of `2`.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// A quoted option, such as `'less'`.
    Text(String),
    /// A column, constant or variable, without its backticks. `pi` is a name.
    Name(String),
    /// `[a, b]`.
    List(Vec<Expr>),
    /// `-x` or `!x`.
    Unary(UnaryOp, Box<Expr>),
    /// `a + b` and its kin.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `a < b`, or a chain such as `0 < x <= 1`, which holds where every link does.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    /// A function or a distribution with its arguments.
    Call(Call),
    /// `x[i]`.
    Index(Box<Expr>, Box<Expr>),
}

/// `name(arguments)`.
#[derive(Clone, Debug)]
pub struct Call {
    /// The function or distribution.
    pub name: String,
    /// Where the name was written.
    pub name_span: Span,
    /// The arguments, as written.
    pub arguments: Vec<Argument>,
}

/// `value` or `name = value` in a call.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The name before `=`.
    pub name: Option<String>,
    /// The value.
    pub value: Expr,
    /// Where the name was written, or the value if there is no name.
    pub span: Span,
}

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `-`
    Neg,
    /// `!`
    Not,
}

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `^`
    Pow,
    /// `%%`, whose result has the sign of the divisor.
    Mod,
    /// `%/%`, which rounds down.
    IntDiv,
    /// `:`, the numbers from one operand to the other in steps of 1.
    Range,
    /// `&`
    And,
    /// `|`
    Or,
}

/// One link of a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less,
    /// `<=`
    LessEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterEqual,
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
}

impl Expr {
    /// A formula of the given form.
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span }
    }

    /// The names that the formula reads, each once, in order of appearance.
    ///
    /// The names of functions and of arguments are not among them; `pi` is.
    ///
    /// ```
    /// let expr = formula::parse("Normal(a + b * x, sd = exp(a))")?;
    /// assert_eq!(expr.names(), ["a", "b", "x"]);
    /// # Ok::<(), formula::Error>(())
    /// ```
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.visit(&mut |part| names.extend(part.as_name().filter(|name| !names.contains(name))));
        names
    }

    /// The name, if the formula is nothing else.
    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The call, if the formula is one.
    pub fn as_call(&self) -> Option<&Call> {
        match &self.kind {
            ExprKind::Call(call) => Some(call),
            _ => None,
        }
    }

    /// The name and the label, if the formula is like `arm == 'drug'` or `'drug' != arm`.
    pub fn as_label_test(&self) -> Option<(&str, &str)> {
        let ExprKind::Compare(left, links) = &self.kind else { return None };
        let [(Comparison::Equal | Comparison::NotEqual, right)] = &links[..] else { return None };
        match (&left.kind, &right.kind) {
            (ExprKind::Name(name), ExprKind::Text(label)) | (ExprKind::Text(label), ExprKind::Name(name)) => {
                Some((name, label))
            }
            _ => None,
        }
    }

    /// Calls `visitor` on the formula and then on each of its parts, from left to right.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Expr)) {
        visitor(self);
        for child in self.children() {
            child.visit(visitor);
        }
    }

    /// The operands, items or arguments, from left to right.
    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Text(_) | ExprKind::Name(_) => Vec::new(),
            ExprKind::List(items) => items.iter().collect(),
            ExprKind::Unary(_, operand) => vec![operand],
            ExprKind::Binary(_, left, right) | ExprKind::Index(left, right) => vec![left, right],
            ExprKind::Compare(first, links) => {
                std::iter::once(&**first).chain(links.iter().map(|(_, operand)| operand)).collect()
            }
            ExprKind::Call(call) => call.arguments.iter().map(|argument| &argument.value).collect(),
        }
    }

    /// As [`children`](Self::children), for rewriting a formula.
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Text(_) | ExprKind::Name(_) => Vec::new(),
            ExprKind::List(items) => items.iter_mut().collect(),
            ExprKind::Unary(_, operand) => vec![operand],
            ExprKind::Binary(_, left, right) | ExprKind::Index(left, right) => vec![left, right],
            ExprKind::Compare(first, links) => {
                std::iter::once(&mut **first).chain(links.iter_mut().map(|(_, operand)| operand)).collect()
            }
            ExprKind::Call(call) => call.arguments.iter_mut().map(|argument| &mut argument.value).collect(),
        }
    }
}

impl From<f64> for Expr {
    /// A number that was written nowhere, so its span is empty.
    fn from(value: f64) -> Self {
        Self::new(ExprKind::Number(value), 0..0)
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl PartialEq for Call {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.arguments == other.arguments
    }
}

impl PartialEq for Argument {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.value == other.value
    }
}

/// How tightly an operator binds, loosest first. The order is R's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Modulo,
    Range,
    Negation,
    Power,
    Atom,
}

impl BinaryOp {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Pow => "^",
            Self::Mod => "%%",
            Self::IntDiv => "%/%",
            Self::Range => ":",
            Self::And => "&",
            Self::Or => "|",
        }
    }

    /// The operator's own precedence, and the least that its right operand has without brackets.
    pub(super) fn precedence(self) -> (Precedence, Precedence) {
        match self {
            Self::Or => (Precedence::Or, Precedence::And),
            Self::And => (Precedence::And, Precedence::Not),
            Self::Add | Self::Sub => (Precedence::Sum, Precedence::Product),
            Self::Mul | Self::Div => (Precedence::Product, Precedence::Modulo),
            Self::Mod | Self::IntDiv => (Precedence::Modulo, Precedence::Range),
            Self::Range => (Precedence::Range, Precedence::Negation),
            Self::Pow => (Precedence::Power, Precedence::Negation),
        }
    }
}

impl Comparison {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }

    /// Whether `left` and `right` compare so.
    #[inline]
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Self::Less => left < right,
            Self::LessEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterEqual => left >= right,
            Self::Equal => left == right,
            Self::NotEqual => left != right,
        }
    }
}
