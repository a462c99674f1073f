//! The likely fix for an unknown name: what R, SciPy or a slip of the finger would have meant.

use variates::Family;

use crate::{Call, Error, Scope, Span, functions};

/// The stems of R's `dnorm`, `pnorm`, `qnorm` and `rnorm`, and other common names, in lower case.
const DISTRIBUTIONS: [(&str, &str); 26] = [
    ("norm", "Normal"),
    ("n", "Normal"),
    ("gauss", "Normal"),
    ("gaussian", "Normal"),
    ("lnorm", "LogNormal"),
    ("lognorm", "LogNormal"),
    ("unif", "Uniform"),
    ("u", "Uniform"),
    ("exp", "Exponential"),
    ("expon", "Exponential"),
    ("chisq", "ChiSquared"),
    ("chi2", "ChiSquared"),
    ("t", "StudentT"),
    ("student", "StudentT"),
    ("logis", "Logistic"),
    ("binom", "Binomial"),
    ("bin", "Binomial"),
    ("bern", "Bernoulli"),
    ("pois", "Poisson"),
    ("geom", "Geometric"),
    ("nbinom", "NegativeBinomial"),
    ("negbin", "NegativeBinomial"),
    ("invgamma", "InverseGamma"),
    ("invgauss", "InverseGaussian"),
    ("categorical", "Discrete"),
    ("doubleexponential", "Laplace"),
];

/// Other languages' functions, in lower case, and what to write instead.
const FUNCTIONS: [(&str, &str); 32] = [
    ("ceil", "ceiling(x)"),
    ("lm", "cov(x, y) / var(x)"),
    ("var.test", "survival(F(length(x) - 1, length(y) - 1), var(x) / var(y))"),
    ("binom.test", "survival(Binomial(size, prob), x - 1)"),
    ("filter", "autoregress(x, coefficients)"),
    ("bw.ucv", "bandwidth(x, 'cross-validation')"),
    ("ln", "log(x)"),
    ("pow", "x^y"),
    ("power", "x^y"),
    ("mod", "x %% y"),
    ("if", "ifelse(test, yes, no)"),
    ("where", "ifelse(test, yes, no)"),
    ("average", "mean(x)"),
    ("avg", "mean(x)"),
    ("std", "sd(x)"),
    ("stdev", "sd(x)"),
    ("variance", "var(x)"),
    ("len", "length(x)"),
    ("nrow", "length(x)"),
    ("count", "sum(x > 0)"),
    ("gammaln", "lgamma(x)"),
    ("sigmoid", "expit(x)"),
    ("invlogit", "expit(x)"),
    ("inv_logit", "expit(x)"),
    ("density", "pdf(Normal(0, 1), x)"),
    ("pmf", "pdf(Poisson(2), x)"),
    ("ppf", "quantile(Normal(0, 1), p)"),
    ("sf", "survival(Normal(0, 1), x)"),
    ("ecdf", "mean(x <= t)"),
    ("smooth.spline", "spline(x, y, at)"),
    ("bw.sj", "bandwidth(x, 'sheather-jones')"),
    ("bw.nrd0", "bandwidth(x)"),
];

/// Other languages' arguments, and the parameters that they may stand for.
const ARGUMENTS: [(&str, &[&str]); 15] = [
    ("var.equal", &["equal_variance"]),
    ("equal_var", &["equal_variance"]),
    ("probs", &["p", "prob"]),
    ("q", &["p", "x"]),
    ("mu", &["mean", "meanlog", "location"]),
    ("loc", &["mean", "location"]),
    ("sigma", &["sd", "sdlog", "scale"]),
    ("lambda", &["mean", "rate"]),
    ("shape1", &["alpha"]),
    ("shape2", &["beta"]),
    ("n", &["size"]),
    ("nu", &["df"]),
    ("lower", &["min"]),
    ("upper", &["max"]),
    ("bw", &["bandwidth"]),
];

/// So many names are still worth listing in a message.
const MOST_LISTED: usize = 12;

impl Scope {
    /// The error for a name that has no value.
    pub(crate) fn unknown_name(&self, name: &str, span: Span) -> Error {
        if self.distribution_names().any(|known| known == name) {
            return Error::new(span, format!("the distribution `{name}` needs its arguments"))
                .with_help(format!("write `{}`", self.distribution_usage(name)));
        }
        let error = Error::new(span, format!("`{name}` is not defined"));
        let own: Vec<_> = self.names().filter(|&known| known != "pi").collect();
        let help = match name {
            _ if let Some(near) = nearest(name, own.iter().copied()) => did_you_mean(near),
            "e" => "write `exp(1)`, and `exp(x)` for its powers".to_owned(),
            "π" | "Pi" | "PI" => "write `pi`".to_owned(),
            "inf" | "INF" | "infinity" | "Infinity" => "write `Inf`".to_owned(),
            "T" | "True" | "False" => "write `true` or `false`".to_owned(),
            "NA" | "NaN" | "NULL" => "formulas have no missing values".to_owned(),
            _ if (1..=MOST_LISTED).contains(&own.len()) => {
                format!("the names known here are `{}`", own.join("`, `"))
            }
            _ => return error,
        };
        error.with_help(help)
    }

    /// The error for a call of something that is neither a function nor a distribution.
    pub(crate) fn unknown_function(&self, call: &Call) -> Error {
        let (name, span) = (call.name.as_str(), call.name_span.clone());
        if self.lookup(name).is_some() {
            return Error::new(span, format!("`{name}` is a value, not a function"))
                .with_help(format!("to multiply, write `{name} * (...)`"));
        }
        let kind = if name.starts_with(char::is_uppercase) { "distribution" } else { "function" };
        let functions = functions::names().map(|name| -> &str { name });
        let known =
            functions.chain(self.functions.keys().map(String::as_str)).chain(self.distribution_names());
        let help = translate(&FUNCTIONS, &name.to_lowercase())
            .map(|ours| format!("write `{ours}`"))
            .or_else(|| self.distribution_hint(name))
            .or_else(|| self.r_function_hint(name))
            .or_else(|| nearest(name, known).map(did_you_mean));
        Error { help, ..Error::new(span, format!("there is no {kind} `{name}`")) }
    }

    /// The help for a distribution under another name or in another case.
    pub(crate) fn distribution_hint(&self, name: &str) -> Option<String> {
        Some(format!("the distribution is written `{}`", self.distribution_like(name)?))
    }

    fn r_function_hint(&self, name: &str) -> Option<String> {
        let (prefix, stem) = name.split_at_checked(1)?;
        let law = self.distribution_like(stem)?;
        match prefix {
            "r" => Some(format!("write `{law}`, which is drawn afresh for each row")),
            "d" => Some(format!("write `pdf({law}, x)`, or `{law}` alone for the distribution")),
            "p" => Some(format!("write `cdf({law}, x)`")),
            "q" => Some(format!("write `quantile({law}, p)`")),
            _ => None,
        }
    }

    fn distribution_like(&self, name: &str) -> Option<String> {
        let name = name.to_lowercase().replace(['_', '.'], "");
        let same = self.distribution_names().find(|known| known.to_lowercase() == name);
        same.or_else(|| translate(&DISTRIBUTIONS, &name)).map(|known| self.distribution_usage(known))
    }

    fn distribution_usage(&self, name: &str) -> String {
        let parameters = match (self.families.get(name), Family::ALL.iter().find(|f| f.name() == name)) {
            (Some(family), _) => family.parameter_names(),
            (None, Some(family)) => family.parameters().iter().map(|parameter| parameter.name).collect(),
            (None, None) => vec!["..."],
        };
        format!("{name}({})", parameters.join(", "))
    }
}

/// The help for an unknown argument, if there is better help than the list of parameters.
pub(crate) fn argument(name: &str, parameters: &[&str]) -> Option<String> {
    if name == "na.rm" {
        return Some("leave it out: formulas have no missing values".to_owned());
    }
    let meanings = translate(&ARGUMENTS, name).unwrap_or_default();
    let meant = parameters.iter().copied().find(|parameter| meanings.contains(parameter));
    meant.or_else(|| nearest(name, parameters.iter().copied())).map(did_you_mean)
}

fn translate<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(theirs, _)| *theirs == name).map(|&(_, ours)| ours)
}

fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// The known name that is fewest edits away, whatever its case, if that is at most one edit in three letters.
fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, letters) = (name.to_lowercase(), name.chars().count());
    known
        .filter(|candidate| candidate.chars().count().abs_diff(letters) <= 4)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(edits, candidate)| 3 * edits <= letters.max(candidate.chars().count()))
        .min_by_key(|&(edits, candidate)| (edits, strsim::osa_distance(name, candidate)))
        .map(|(_, candidate)| candidate)
}
