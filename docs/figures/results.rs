//! Reads a file of results, which is the Markdown that the comparison prints.

/// The baselines that are other libraries start with one of these.
const PEERS: [&str; 8] = [
    "fastest peer",
    "ISA-L",
    "tape-reed",
    "rusty_erasure",
    "reed-solomon",
    "leopard-codec",
    "libfec",
    "Linux",
];

pub(crate) struct Machine {
    pub(crate) name: String,
    pub(crate) file: String,
    /// Such as the commit, by name.
    facts: Vec<(String, String)>,
    pub(crate) rows: Vec<Row>,
}

pub(crate) struct Row {
    pub(crate) suite: String,
    /// With its suite's conditions, such as ", static".
    pub(crate) work: String,
    /// The other cells, each under its column's heading.
    pub(crate) cells: Vec<(String, String)>,
}

pub(crate) fn cells(line: &str) -> Vec<&str> {
    line.trim_matches('|').split('|').map(str::trim).collect()
}

impl Machine {
    pub(crate) fn parse(file: &str, text: &str) -> Self {
        let (mut name, mut suite, mut facts, mut rows) = ("", "", Vec::new(), Vec::new());
        let mut headings = Vec::new();
        for line in text.lines() {
            if let Some(title) = line.strip_prefix("# ") {
                name = title;
            } else if let Some(title) = line.strip_prefix("## ") {
                suite = title;
            } else if let Some((key, value)) =
                line.strip_prefix("- ").and_then(|fact| fact.split_once(": "))
            {
                facts.push((key.into(), value.into()));
            } else if !line.starts_with('|') {
                headings.clear();
            } else if headings.is_empty() {
                headings = cells(line);
            } else if !line.starts_with("|-") {
                let (own, conditions) =
                    (cells(line), suite.find(',').map_or("", |at| &suite[at..]));
                let pairs = headings.iter().zip(&own).skip(1);
                rows.push(Row {
                    suite: suite.into(),
                    work: format!("{}{conditions}", own[0]),
                    cells: pairs.map(|(&heading, &cell)| (heading.into(), cell.into())).collect(),
                });
            }
        }
        Self { name: name.into(), file: file.into(), facts, rows }
    }

    pub(crate) fn fact(&self, name: &str) -> &str {
        let fact = self.facts.iter().find(|(key, _)| key == name);
        &fact.unwrap_or_else(|| panic!("{} does not give its {name}", self.file)).1
    }

    /// The first row for this work that has a ratio to the baseline, and that ratio.
    pub(crate) fn find(&self, work: &str, baseline: &str) -> Option<(&Row, &str)> {
        let mut rows = self.rows.iter().filter(|row| row.work == work);
        rows.find_map(|row| Some((row, row.ratios().find(|ratio| ratio.0 == baseline)?.1)))
    }
}

impl Row {
    /// Ours, in GB/s.
    pub(crate) fn speed(&self) -> &str {
        &self.cells[0].1
    }

    /// Each baseline, with our speed as a multiple of its own.
    fn ratios(&self) -> impl Iterator<Item = (&str, &str)> {
        let named = self.cells.iter().find(|(heading, _)| heading == "Baseline");
        self.cells.iter().filter_map(move |(heading, cell)| match heading.as_str() {
            "Ratio" => Some((named?.1.as_str(), cell.as_str())),
            _ => Some((heading.strip_prefix("× ")?, cell.as_str())),
        })
    }

    /// The least of its ratios to other libraries.
    pub(crate) fn lead(&self) -> Option<(&str, f64)> {
        let peers = self
            .ratios()
            .filter(|(baseline, _)| PEERS.iter().any(|peer| baseline.starts_with(peer)));
        peers
            .filter_map(|(peer, ratio)| Some((peer, ratio.parse().ok()?)))
            .min_by(|a: &(_, f64), b| a.1.total_cmp(&b.1))
    }
}
