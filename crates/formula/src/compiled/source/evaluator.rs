//! Answers a [`Query`] and its derivatives while a machine runs, for a block of rows at a time.

use std::sync::Arc;

use numerics::special::LogTail;
use variates::Univariate;

use super::{Orders, Part, Query, Side, Source, integrals::Integrals, neighbours::Neighbours, table::Table};

/// What is asked of a distribution at one list of operands.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::compiled) struct Request {
    pub source: Source,
    /// The outputs: a query, its derivatives, or both.
    pub queries: Vec<Query>,
    /// Whether the results go into a sum over the rows, such as a log-likelihood, or are its scores. Rows may then
    /// share their work, and one that is unknown leaves them all so.
    pub in_likelihood: bool,
}

#[derive(Clone)]
pub(in crate::compiled) struct Evaluator {
    request: Request,
    method: Method,
    /// The point and the arguments of each row.
    operands: Table,
    /// The outputs of each row.
    outputs: Table,
}

#[derive(Clone)]
enum Method {
    /// An incomplete function, with the number of derivatives by each shape in each output.
    Standard(LogTail, Vec<(Part, [usize; 2])>),
    /// Integrals of a user's density between neighbouring points.
    Neighbours(Box<Neighbours>),
    RowByRow(RowByRow),
}

#[derive(Clone, Default)]
struct RowByRow {
    integrals: Option<Box<Integrals>>,
    /// The last member that was made, with its arguments.
    member: (Vec<f64>, Option<Arc<dyn Univariate>>),
}

impl Evaluator {
    /// The queries must be in order, which puts a value before its derivatives. `constants` has the arguments that
    /// never change.
    pub fn new(request: Request, constants: &[Option<f64>]) -> Self {
        let Request { source, queries, in_likelihood } = &request;
        let mut wanted: Vec<Orders> = queries.iter().map(|query| query.orders()).collect();
        wanted.retain(|&orders| orders != Orders::NONE);

        let integrals = |power| Integrals::new(source, constants, power, &wanted, *in_likelihood);
        let by_row = |integrals| Method::RowByRow(RowByRow { integrals, ..RowByRow::default() });
        let method = match (source, queries[0]) {
            (_, Query::Standard(side, ..)) => standard(side, constants.len(), queries),
            (Source::User(_), Query::Tail(side, _)) if *in_likelihood => {
                Method::Neighbours(Box::new(Neighbours::new(integrals(0), side)))
            }
            (Source::User(_), Query::Tail(..)) => by_row(Some(Box::new(integrals(0)))),
            _ if wanted.is_empty() => by_row(None),
            (_, Query::Moment(power, _)) => by_row(Some(Box::new(integrals(power)))),
            _ => by_row(Some(Box::new(integrals(0)))),
        };

        // Integrals always give the value first, whether or not it is an output.
        let width = if matches!(method, Method::Standard(..)) { queries.len() } else { 1 + wanted.len() };
        Evaluator { method, operands: Table::new(1 + constants.len()), outputs: Table::new(width), request }
    }

    /// The place for the operands of so many rows, which the caller fills.
    pub fn operands(&mut self, rows: usize) -> &mut Table {
        self.operands.resize(rows);
        &mut self.operands
    }

    /// Computes every output of every row. A row with a NaN among its operands costs nothing, and gives NaN.
    pub fn run(&mut self) {
        let Evaluator { request, method, operands, outputs } = self;
        outputs.resize(operands.rows().len());
        outputs.fill(f64::NAN);

        match method {
            Method::Standard(function, wanted) => {
                let rows = operands.rows().map(|row| (row[0], [row[1], row[row.len() - 1]]));
                function.evaluate(rows, |row, found| {
                    for (out, &(part, by)) in outputs.row_mut(row).iter_mut().zip(&*wanted) {
                        *out = if part == Part::LnTail { found.ln_tail(by) } else { found.ln_hazard(by) };
                    }
                });
            }
            Method::Neighbours(neighbours) => neighbours.run(operands, outputs),
            Method::RowByRow(method) => {
                for row in operands.known_rows() {
                    method.answer(request, operands.row(row), outputs.row_mut(row));
                }
            }
        }
    }

    /// The values of the query with this index, row by row.
    pub fn output(&self, index: usize) -> impl Iterator<Item = f64> {
        let skipped = self.outputs.width() - self.request.queries.len();
        self.outputs.rows().map(move |row| row[skipped + index])
    }
}

fn standard(side: Side, shapes: usize, queries: &[Query]) -> Method {
    let describe = |query: &Query| {
        let part = if let Query::Standard(_, part, _) = query { *part } else { Part::LnTail };
        let indices = query.orders().indices();
        (part, [0, 1].map(|shape| indices.iter().filter(|&&index| index == shape).count()))
    };
    let wanted: Vec<_> = queries.iter().map(describe).collect();
    let order = wanted.iter().map(|(_, by)| by[0] + by[1]).max().unwrap_or(0);

    let function = if shapes == 1 { LogTail::gamma() } else { LogTail::beta() }.order(order);
    Method::Standard(if side == Side::Upper { function.upper() } else { function }, wanted)
}

impl RowByRow {
    /// Writes the value and then the derivatives.
    fn answer(&mut self, request: &Request, operands: &[f64], out: &mut [f64]) {
        let query = request.queries[0];
        match (&mut self.integrals, query) {
            (Some(integrals), Query::Tail(side, _)) => out[0] = integrals.tail(side, operands, &mut out[1..]),
            (Some(integrals), _) => integrals.moment(operands, &mut out[1..]),
            (None, _) => {}
        }

        let is_integrated = matches!((&request.source, query), (Source::User(_), Query::Tail(..)));
        if query.orders() == Orders::NONE && !is_integrated {
            out[0] = self.value(&request.source, query, operands).unwrap_or(f64::NAN);
        }
    }

    fn value(&mut self, source: &Source, query: Query, operands: &[f64]) -> Option<f64> {
        let (&x, arguments) = operands.split_first()?;
        if self.member.1.is_none() || self.member.0 != arguments {
            arguments.clone_into(&mut self.member.0);
            self.member.1 = source.law(arguments).ok();
        }

        let law = self.member.1.as_ref()?;
        match query {
            Query::Tail(Side::Lower, _) => Some(law.ln_cdf(x)),
            Query::Tail(Side::Upper, _) => Some(law.ln_survival(x)),
            Query::Quantile(Side::Lower) => Some(law.quantile(x)),
            Query::Quantile(Side::Upper) => Some(law.upper_quantile(x)),
            Query::Centre => law.mean(),
            Query::Moment(1, _) => Some(0.0),
            Query::Moment(..) => law.variance(),
            Query::Standard(..) => None,
        }
    }
}
