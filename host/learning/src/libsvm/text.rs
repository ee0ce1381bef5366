//! Reads the files that `svm-train` and `svm-scale -s` write.

use std::collections::HashMap;
use std::str::FromStr;

use pulsekernel_spec::svm::{MAX_CLASSES, MAX_EXAMPLES, MAX_FEATURES};

use crate::dataset::ONE_CLASS_LABELS;
use crate::error::require;
use crate::kernel::Kernel;
use pulsekernel_formats::{InputError, limits, quoted};

const FROM_TRAIN: &str = "Give a model file as svm-train wrote it";
const FROM_SCALE: &str = "Give a range file as svm-scale -s wrote it";
/// The last three serve only probability estimates.
const KEYS: &[&str] = &[
    "svm_type",
    "kernel_type",
    "degree",
    "gamma",
    "coef0",
    "nr_class",
    "total_sv",
    "rho",
    "label",
    "nr_sv",
    "probA",
    "probB",
    "prob_density_marks",
];

#[derive(Default)]
pub(super) struct SupportVector {
    pub line: usize,
    pub class: usize,
    pub coefficients: Vec<f64>,
    /// By LIBSVM's index.
    pub features: Vec<(usize, f64)>,
}

pub(super) struct ModelText {
    pub is_one_class: bool,
    pub has_probabilities: bool,
    pub kernel: Kernel,
    pub labels: Vec<String>,
    pub rho: Vec<f64>,
    pub vectors: Vec<SupportVector>,
}

pub(super) struct RangeText {
    pub lower: f64,
    pub upper: f64,
    pub ranges: Vec<(usize, (f64, f64))>,
}

/// The lines that have anything on them, as their numbers and words.
fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let lines = (1..).zip(
        text.lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>()),
    );
    lines.filter(|(_, words)| !words.is_empty())
}

fn parse<T: FromStr>(word: &str, remedy: &str) -> Result<T, InputError> {
    let is_usable = !word
        .parse::<f64>()
        .is_ok_and(|number| number.is_nan() || number.abs() > limits::MAGNITUDE);
    let value = word.parse().ok().filter(|_| is_usable);
    value.ok_or_else(|| InputError::new(format!("{} is not a usable number", quoted(word)), remedy))
}

fn index(word: &str, remedy: &str) -> Result<usize, InputError> {
    let index = parse(word, remedy)?;
    let problem = format!("there is a feature {index}, and a core takes at most {MAX_FEATURES}");
    require(
        index <= MAX_FEATURES as usize,
        problem,
        "Train on fewer features",
    )?;
    Ok(index)
}

struct Header<'a>(HashMap<&'a str, (usize, Vec<&'a str>)>);

impl Header<'_> {
    fn list<T: FromStr>(&self, key: &str, count: usize) -> Result<Vec<T>, InputError> {
        let missing = || InputError::new(format!("there is no line for {key}"), FROM_TRAIN);
        let (line, words) = self.0.get(key).ok_or_else(missing)?;
        let problem = format!("{key} has {} values instead of {count}", words.len());
        require(words.len() == count, problem, FROM_TRAIN)
            .and_then(|()| words.iter().map(|word| parse(word, FROM_TRAIN)).collect())
            .map_err(|error| error.on_line(*line))
    }

    fn one<T: FromStr>(&self, key: &str) -> Result<T, InputError> {
        Ok(self.list(key, 1)?.remove(0))
    }

    /// An error about a key that has been read.
    fn fault(&self, key: &str, problem: String, remedy: &str) -> InputError {
        InputError::new(problem, remedy).on_line(self.0[key].0)
    }

    fn kernel(&self) -> Result<Kernel, InputError> {
        let (gamma, coef0) = (|| self.one("gamma"), || self.one("coef0"));
        Ok(match &*self.one::<String>("kernel_type")? {
            "linear" => Kernel::Linear,
            "rbf" => Kernel::Rbf { gamma: gamma()? },
            "sigmoid" => Kernel::Sigmoid {
                gamma: gamma()?,
                coef0: coef0()?,
            },
            "polynomial" => Kernel::Poly {
                gamma: gamma()?,
                coef0: coef0()?,
                degree: self.one("degree")?,
            },
            other => {
                let problem = format!("the core has no kernel {}", quoted(other));
                return Err(self.fault("kernel_type", problem, "Train with -t 0, 1, 2 or 3"));
            }
        })
    }
}

pub(super) fn model(text: &str) -> Result<ModelText, InputError> {
    let mut lines = lines(text);
    let mut header = Header(HashMap::new());
    for (line, words) in lines.by_ref().take_while(|(_, words)| words[0] != "SV") {
        let problem = format!("{} is no part of a LIBSVM model", quoted(words[0]));
        require(KEYS.contains(&words[0]), problem, FROM_TRAIN)
            .map_err(|error| error.on_line(line))?;
        header.0.insert(words[0], (line, words[1..].to_vec()));
    }
    let problem: String = header.one("svm_type")?;
    let is_one_class = problem == "one_class";
    if !is_one_class && !["c_svc", "nu_svc"].contains(&&*problem) {
        let kind = if problem.ends_with("_svr") {
            "regression"
        } else {
            "unknown"
        };
        let problem = format!(
            "the core classifies, and this model is {kind} ({})",
            quoted(&problem)
        );
        return Err(header.fault("svm_type", problem, "Train with -s 0, -s 1 or -s 2"));
    }
    let classes: usize = header.one("nr_class")?;
    let most = if is_one_class {
        2
    } else {
        MAX_CLASSES as usize
    };
    if !(2..=most).contains(&classes) {
        let problem = format!("there are {classes} classes, and a core takes 2 to {most}");
        return Err(header.fault("nr_class", problem, "Train on that many"));
    }
    let total: usize = header.one("total_sv")?;
    if !(1..=MAX_EXAMPLES as usize).contains(&total) {
        let problem =
            format!("there are {total} support vectors, and a core holds 1 to {MAX_EXAMPLES}");
        return Err(header.fault("total_sv", problem, "Train with a smaller nu or a larger C"));
    }
    let sizes: Vec<u16> = match is_one_class {
        true => vec![total as u16, 0],
        false => header.list("nr_sv", classes)?,
    };
    let owners: Vec<usize> = (0..classes)
        .flat_map(|class| vec![class; sizes[class].into()])
        .collect();
    let lines: Vec<_> = lines.take(total + 1).collect();
    if owners.len() != total || lines.len() != total {
        let problem =
            format!("{total} support vectors are announced, but nr_sv or the lines disagree");
        return Err(header.fault("total_sv", problem, "Copy the whole file again"));
    }
    let vectors = lines.into_iter().zip(owners).map(|((line, words), class)| {
        support_vector(line, &words, class, classes).map_err(|error| error.on_line(line))
    });
    let labels = match is_one_class {
        true => ONE_CLASS_LABELS.map(Into::into).into(),
        false => header
            .list("label", classes)?
            .iter()
            .map(i32::to_string)
            .collect(),
    };
    Ok(ModelText {
        is_one_class,
        has_probabilities: header.0.keys().any(|key| key.starts_with("prob")),
        kernel: header.kernel()?,
        labels,
        rho: header.list("rho", classes * (classes - 1) / 2)?,
        vectors: vectors.collect::<Result<_, _>>()?,
    })
}

fn support_vector(
    line: usize,
    words: &[&str],
    class: usize,
    classes: usize,
) -> Result<SupportVector, InputError> {
    let (coefficients, features) = (words.split_at_checked(classes - 1))
        .ok_or_else(|| InputError::new("a support vector lacks coefficients", FROM_TRAIN))?;
    let feature = |word: &&str| {
        let problem =
            || InputError::new(format!("{} is not index:value", quoted(word)), FROM_TRAIN);
        let (place, value) = word.split_once(':').ok_or_else(problem)?;
        Ok((index(place, FROM_TRAIN)?, parse(value, FROM_TRAIN)?))
    };
    Ok(SupportVector {
        line,
        class,
        coefficients: coefficients
            .iter()
            .map(|word| parse(word, FROM_TRAIN))
            .collect::<Result<_, _>>()?,
        features: features
            .iter()
            .map(feature)
            .collect::<Result<_, InputError>>()?,
    })
}

pub(super) fn ranges(text: &str) -> Result<RangeText, InputError> {
    let mut lines = lines(text);
    let malformed = |what: &str| InputError::new(format!("expected {what}"), FROM_SCALE);
    let (line, words) = lines.next().unwrap_or((1, Vec::new()));
    require(
        words != ["y"],
        "the labels are scaled",
        "Run svm-scale without -y",
    )
    .and_then(|()| {
        (words == ["x"])
            .then_some(())
            .ok_or_else(|| malformed("a line with only x"))
    })
    .map_err(|error| error.on_line(line))?;
    let pair = |words: &[&str]| match words {
        [least, most] => Ok((parse(least, FROM_SCALE)?, parse(most, FROM_SCALE)?)),
        _ => Err(malformed("a lower and an upper limit")),
    };
    let (line, words) = lines.next().unwrap_or((line + 1, Vec::new()));
    let (lower, upper) = pair(&words).map_err(|error| error.on_line(line))?;
    let range = |(line, words): (usize, Vec<&str>)| {
        let range = index(words[0], FROM_SCALE).and_then(|index| Ok((index, pair(&words[1..])?)));
        range.map_err(|error| error.on_line(line))
    };
    Ok(RangeText {
        lower,
        upper,
        ranges: lines.map(range).collect::<Result<_, _>>()?,
    })
}

/// LIBSVM's order of machines: by the first class, then the second.
pub(super) fn pairs_in_order(classes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..classes).flat_map(move |first| (first + 1..classes).map(move |second| (first, second)))
}
