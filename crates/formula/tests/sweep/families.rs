//! Families from the lifetime literature, typed as their authors write them.

use std::sync::Arc;

use formula::{CustomFamily, Definition, Form, ModelFormula, ModelOptions, Scope, parse};

pub struct Typed {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub support: &'static str,
    /// One law in one or more forms. `Z` stands for a Weibull's cumulative hazard, `S` and `G` for its survival and
    /// distribution functions, and `H` for its hazard.
    pub forms: &'static [(Form, &'static str)],
    pub truths: [&'static [f64]; 2],
    /// Whether a change of unit stays within the family.
    pub has_scale: bool,
}

const fn lifetime(
    name: &'static str,
    parameters: &'static [&'static str],
    forms: &'static [(Form, &'static str)],
    truths: [&'static [f64]; 2],
) -> Typed {
    Typed { name, parameters, support: "x > 0", forms, truths, has_scale: true }
}

use Form::{Cdf, Density, LogDensity, Mass};

const WEIBULL_AND_ONE: &[&str] = &["a > 0", "k > 0", "s > 0"];
const WEIBULL_AND_TWO: &[&str] = &["a > 0", "b > 0", "k > 0", "s > 0"];

pub const FAMILIES: &[Typed] = &[
    lifetime(
        "exponentiated exponential",
        &["a > 0", "l > 0"],
        &[(Cdf, "(1 - exp(-l*x))^a"), (Density, "a*l*exp(-l*x)*(1 - exp(-l*x))^(a - 1)")],
        [&[0.4, 1.0], &[6.0, 2.0]],
    ),
    lifetime(
        "exponentiated Weibull",
        WEIBULL_AND_ONE,
        &[
            (Cdf, "G^a"),
            (Density, "a*H*S*G^(a - 1)"),
            (LogDensity, "log(a*k/s) + (k - 1)*log(x/s) - Z + (a - 1)*log(G)"),
        ],
        [&[2.0, 1.5, 1.0], &[0.5, 2.0, 1.0]],
    ),
    lifetime(
        "exponentiated Lomax",
        &["a > 0", "b > 0", "l > 0"],
        &[
            (Cdf, "(1 - (1 + l*x)^(-b))^a"),
            (Density, "a*b*l*(1 + l*x)^(-b - 1)*(1 - (1 + l*x)^(-b))^(a - 1)"),
        ],
        [&[2.0, 3.0, 1.0], &[0.7, 1.5, 0.5]],
    ),
    lifetime(
        "exponentiated Fréchet",
        WEIBULL_AND_ONE,
        &[(Cdf, "1 - (1 - exp(-(s/x)^k))^a")],
        [&[2.0, 1.5, 1.0], &[0.6, 3.0, 1.0]],
    ),
    lifetime(
        "Marshall–Olkin exponential",
        &["a > 0", "l > 0"],
        &[
            (Cdf, "1 - a*exp(-l*x)/(1 - (1 - a)*exp(-l*x))"),
            (Density, "a*l*exp(-l*x)/(1 - (1 - a)*exp(-l*x))^2"),
        ],
        [&[0.3, 1.0], &[5.0, 1.0]],
    ),
    lifetime(
        "Marshall–Olkin Weibull",
        WEIBULL_AND_ONE,
        &[(Cdf, "G/(1 - (1 - a)*S)"), (Density, "a*H*S/(1 - (1 - a)*S)^2")],
        [&[0.5, 2.0, 1.0], &[4.0, 1.2, 1.0]],
    ),
    lifetime(
        "Marshall–Olkin Lomax",
        &["a > 0", "b > 0", "s > 0"],
        &[(Cdf, "1 - a/((1 + x/s)^b - (1 - a))")],
        [&[3.0, 3.0, 1.0], &[0.5, 2.0, 1.0]],
    ),
    lifetime(
        "Weibull–geometric",
        &["0 < p < 1", "k > 0", "s > 0"],
        &[(Density, "(1 - p)*H*S/(1 - p*S)^2"), (Cdf, "G/(1 - p*S)")],
        [&[0.5, 2.0, 1.0], &[0.9, 0.8, 1.0]],
    ),
    lifetime(
        "transmuted Weibull",
        &["-1 <= l <= 1", "k > 0", "s > 0"],
        &[(Cdf, "(1 + l)*G - l*G^2"), (Density, "H*S*(1 - l + 2*l*S)")],
        [&[0.6, 1.5, 1.0], &[-0.5, 2.0, 1.0]],
    ),
    lifetime(
        "transmuted log-logistic",
        &["-1 <= l <= 1", "k > 0", "s > 0"],
        &[(Cdf, "(1 + l)/(1 + (x/s)^(-k)) - l/(1 + (x/s)^(-k))^2")],
        [&[0.7, 3.0, 1.0], &[-0.4, 1.5, 1.0]],
    ),
    lifetime(
        "Kumaraswamy exponential",
        &["a > 0", "b > 0", "l > 0"],
        &[(Cdf, "1 - (1 - (1 - exp(-l*x))^a)^b")],
        [&[2.0, 3.0, 1.0], &[3.0, 0.4, 1.0]],
    ),
    lifetime(
        "Kumaraswamy Weibull",
        WEIBULL_AND_TWO,
        &[(Cdf, "1 - (1 - G^a)^b"), (Density, "a*b*H*S*G^(a - 1)*(1 - G^a)^(b - 1)")],
        [&[2.0, 3.0, 1.5, 1.0], &[0.5, 0.3, 2.0, 1.0]],
    ),
    lifetime(
        "Kumaraswamy log-logistic",
        WEIBULL_AND_TWO,
        &[(Cdf, "1 - (1 - (1 - 1/(1 + Z))^a)^b")],
        [&[2.0, 2.0, 2.0, 1.0], &[0.5, 1.5, 4.0, 1.0]],
    ),
    lifetime(
        "beta exponential",
        &["a > 0", "b > 0", "l > 0"],
        &[(Density, "l/beta(a, b)*exp(-b*l*x)*(1 - exp(-l*x))^(a - 1)")],
        [&[2.0, 3.0, 1.0], &[3.0, 0.4, 1.0]],
    ),
    lifetime(
        "beta Weibull",
        WEIBULL_AND_TWO,
        &[(Density, "gamma(a + b)/(gamma(a)*gamma(b))*H*exp(-b*Z)*G^(a - 1)")],
        [&[2.0, 0.5, 1.5, 1.0], &[0.6, 2.0, 2.0, 1.0]],
    ),
    lifetime(
        "gamma log-logistic",
        WEIBULL_AND_ONE,
        &[(Density, "H/(1 + Z)^2*log(1 + Z)^(a - 1)/gamma(a)")],
        [&[2.0, 3.0, 1.0], &[0.5, 4.0, 1.0]],
    ),
    lifetime(
        "gamma Weibull of Ristić and Balakrishnan",
        WEIBULL_AND_ONE,
        &[(Density, "H*S*(-log(G))^(a - 1)/gamma(a)")],
        [&[2.0, 2.0, 1.0], &[0.5, 1.2, 1.0]],
    ),
    lifetime(
        "generalized gamma",
        WEIBULL_AND_ONE,
        &[(Density, "k/(s*gamma(a))*(x/s)^(a*k - 1)*S")],
        [&[2.0, 1.5, 1.0], &[0.5, 3.0, 1.0]],
    ),
    lifetime("Burr XII", WEIBULL_AND_ONE, &[(Cdf, "1 - (1 + Z)^(-a)")], [&[2.0, 2.0, 1.0], &[0.5, 4.0, 1.0]]),
    lifetime(
        "modified Weibull",
        &["a > 0", "k > 0", "l >= 0"],
        &[(Cdf, "1 - exp(-a*x^k*exp(l*x))")],
        [&[0.5, 0.6, 0.5], &[1.0, 1.5, 0.1]],
    ),
    Typed {
        support: "x > m",
        ..lifetime(
            "three-parameter Weibull",
            &["m", "k > 0", "s > 0"],
            &[(Cdf, "1 - exp(-((x - m)/s)^k)")],
            [&[1.0, 1.5, 1.0], &[-2.0, 3.5, 1.0]],
        )
    },
    Typed {
        support: "1 + xi*(x - m)/s > 0",
        ..lifetime(
            "GEV",
            &["m", "s > 0", "xi"],
            &[
                (Cdf, "exp(-(1 + xi*(x - m)/s)^(-1/xi))"),
                (Density, "(1 + xi*(x - m)/s)^(-1/xi - 1)*exp(-(1 + xi*(x - m)/s)^(-1/xi))/s"),
            ],
            [&[10.0, 2.0, 0.3], &[0.0, 1.0, -0.4]],
        )
    },
    Typed {
        support: "x > 0 & 1 + xi*x/s > 0",
        ..lifetime(
            "generalized Pareto",
            &["s > 0", "xi"],
            &[(Density, "(1 + xi*x/s)^(-1/xi - 1)/s"), (Cdf, "1 - (1 + xi*x/s)^(-1/xi)")],
            [&[1.0, 0.4], &[1.0, -0.4]],
        )
    },
    Typed {
        support: "x",
        ..lifetime(
            "skew normal",
            &["m", "s > 0", "a"],
            &[(Density, "2/s*pdf(Normal(0, 1), (x - m)/s)*cdf(Normal(0, 1), a*(x - m)/s)")],
            [&[0.0, 1.0, 4.0], &[5.0, 2.0, -0.7]],
        )
    },
    Typed {
        support: "x >= 0",
        has_scale: false,
        ..lifetime(
            "zero-inflated Poisson",
            &["0 <= p < 1", "m > 0"],
            &[(Mass, "p*(x == 0) + (1 - p)*exp(-m)*m^x/factorial(x)")],
            [&[0.3, 3.0], &[0.05, 1.0]],
        )
    },
    Typed {
        support: "x >= 0",
        has_scale: false,
        ..lifetime(
            "zero-inflated negative binomial",
            &["0 < p < 1", "r > 0", "m > 0"],
            &[(
                Mass,
                "p*(x == 0) + (1 - p)*gamma(x + r)/(gamma(r)*factorial(x))*(r/(r + m))^r*(m/(r + m))^x",
            )],
            [&[0.3, 2.0, 5.0], &[0.1, 1.0, 2.0]],
        )
    },
    lifetime(
        "mixture of exponentials",
        &["0 < p < 1", "a > 0", "b > 0"],
        &[(Density, "p*a*exp(-a*x) + (1 - p)*b*exp(-b*x)"), (Cdf, "1 - p*exp(-a*x) - (1 - p)*exp(-b*x)")],
        [&[0.4, 5.0, 0.5], &[0.7, 2.0, 0.8]],
    ),
    Typed {
        support: "x",
        ..lifetime(
            "mixture of normals",
            &["0 < p < 1", "m1", "m2", "s > 0"],
            &[(Density, "p*pdf(Normal(m1, s), x) + (1 - p)*pdf(Normal(m2, s), x)")],
            [&[0.3, 0.0, 3.0, 1.0], &[0.5, 0.0, 1.5, 1.0]],
        )
    },
];

impl Typed {
    /// One form's formula, with the Weibull's functions written out.
    pub fn text(&self, form: usize) -> String {
        let written = [("G", "(1 - S)"), ("S", "exp(-Z)"), ("H", "k/s*(x/s)^(k - 1)"), ("Z", "((x/s)^k)")];
        written.iter().fold(self.forms[form].1.to_owned(), |text, (short, long)| text.replace(short, long))
    }

    pub fn family(&self, form: usize) -> Arc<CustomFamily> {
        let bare = Definition::new(self.forms[form].0, parse(&self.text(form)).unwrap());
        let constrain = |definition: Definition, limits: &&str| definition.parameter(parse(limits).unwrap());
        let definition = self.parameters.iter().fold(bare, constrain).support(parse(self.support).unwrap());
        CustomFamily::new("Law", &definition, &Scope::new()).unwrap()
    }

    /// The model of `x`. With `censored`, a second column marks the rows that are censored on the right.
    pub fn model(&self, form: usize, censored: bool) -> ModelFormula {
        let family = self.family(form);
        let law = format!("Law({})", formula::UserFamily::parameter_names(&*family).join(", "));
        let scope = Scope::new().column("x").column("lost").family(family);

        let options =
            if censored { ModelOptions::new().censored(parse("lost").unwrap()) } else { ModelOptions::new() };
        ModelFormula::new(&parse("x").unwrap(), &parse(&law).unwrap(), &scope, &options).unwrap()
    }
}
