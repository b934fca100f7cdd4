"""The smallest decision tree that follows a fit about as well as a larger one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from sklearn.model_selection import KFold
from sklearn.tree import DecisionTreeClassifier

from rdmm.analysis.assignment.questions import Choice, Fork, Threshold, Tree, roundest
from rdmm.analysis.clusters.variables import own_values
from rdmm.analysis.result import FitResult, counted_weights
from rdmm.model.parameters import Array
from rdmm.model.weights import squared_weights

_N_FOLDS = 5
# A person can follow this many rules, or one for each cluster, of this many questions each.
_MOST_RULES, _MOST_QUESTIONS = 8, 4
# A tree of a few leaves learns little more from further rows.
_MOST_ROWS, _LEAST_ROWS, _MOST_CELLS = 5000, 500, 500_000


@dataclass(frozen=True, eq=False)
class _Feature:
    """A column, or one level of a category.

    Attributes
    ----------
    values : (n,) in the table's units. A gap has the ``usual`` one, which is the median.
    answers : each ordered answer with its score, or the level that counts as 1
    every : all of the column's answers; none for numbers
    """

    column: str
    values: Array
    usual: float
    has_gaps: bool
    answers: tuple[tuple[str, float], ...] = ()
    every: tuple[str, ...] = ()

    @property
    def scaled(self) -> Array:
        """In typical distances from the median, since scikit-learn's trees keep seven digits."""
        offsets = self.values - self.usual
        unit = np.median(np.abs(offsets[offsets != 0])) if offsets.any() else 1.0
        return np.asarray((offsets / unit).clip(-1e30, 1e30), np.float32)

    def fork(self, low: float, high: float, above: Tree, below: Tree) -> Fork:
        """A question that parts the values up to ``low`` from those from ``high`` on."""
        limit = low / 2 + high / 2 if self.every else roundest(low, high)
        is_gap_above = self.usual > limit
        if not self.every:
            gap = is_gap_above if self.has_gaps else None
            return Fork(Threshold(self.column, limit, gap), above, below)
        # A blank is none of the answers, so the question is on those that it does not go with.
        chosen = tuple(answer for answer, score in self.answers if (score > limit) != is_gap_above)
        question = Choice(self.column, chosen, self.every, self.has_gaps, len(self.answers) > 1)
        return Fork(question, *((below, above) if is_gap_above else (above, below)))


@dataclass(frozen=True, eq=False)
class GrownTree:
    """``accuracy`` is by cross-validation, and NaN with too few rows for that."""

    tree: Tree
    accuracy: float


def grow_tree(result: FitResult) -> GrownTree:
    """The fewest leaves within one standard error of the best, if they find as many clusters."""
    rows = np.flatnonzero(all_weights := counted_weights(result))
    n_columns = result.parameters.n_features + sum(map(len, result.levels))
    most = int(np.clip(_MOST_CELLS // n_columns, _LEAST_ROWS, _MOST_ROWS))
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:most])
    clusters, weights = result.clusters[rows], all_weights[rows]
    if len(rows) < _N_FOLDS or len(np.unique(clusters)) < 2:
        commonest = int(np.bincount(clusters, weights, result.n_clusters).argmax())
        return GrownTree(commonest, 1.0 if len(np.unique(clusters)) == 1 else np.nan)

    features = _features(result, rows)
    table = np.column_stack([feature.scaled for feature in features])
    sizes = np.arange(1, max(_MOST_RULES, result.n_clusters) + 1)

    def grow(part: Array | slice) -> DecisionTreeClassifier:
        tree = DecisionTreeClassifier(
            max_depth=_MOST_QUESTIONS, max_leaf_nodes=int(sizes[-1]), random_state=0
        )
        return tree.fit(table[part], clusters[part], sample_weight=weights[part])

    is_right = np.empty((len(sizes), len(rows)), bool)
    for seen, unseen in KFold(_N_FOLDS, shuffle=True, random_state=0).split(table):
        is_right[:, unseen] = staged_predict(grow(seen), table[unseen], sizes) == clusters[unseen]
    accuracies, whole = is_right @ weights / weights.sum(), grow(slice(None))
    best = accuracies.max()
    error = np.sqrt(max(best * (1 - best), 0) * squared_weights(weights).sum()) / weights.sum()
    members = np.equal.outer(clusters, np.unique(clusters)) * weights[:, None]
    reach = (is_right @ members > members.sum(axis=0) / 2).sum(axis=1)
    is_enough = (accuracies >= best - error) & (reach >= reach[accuracies.argmax()])
    chosen = int(is_enough.argmax())
    visits = whole.decision_path(table).toarray()[:, : 2 * sizes[chosen] - 1] > 0
    return GrownTree(_pruned(whole, features, visits), min(float(accuracies[chosen]), 1.0))


def staged_predict(tree: DecisionTreeClassifier, table: Array, sizes: Array) -> Array:
    """What the tree said (sizes, n) when it had each number of leaves.

    It grows best first and numbers its nodes as it goes, so with L leaves it had the first 2L − 1.
    """
    visited = tree.decision_path(table).toarray() * np.arange(tree.tree_.node_count)
    last_nodes = np.minimum(2 * sizes - 1, tree.tree_.node_count) - 1
    ends = np.maximum.accumulate(visited, axis=1)[:, last_nodes]
    return np.asarray(tree.classes_[tree.tree_.value[:, 0].argmax(axis=1)][ends.T])


def _pruned(
    tree: DecisionTreeClassifier, features: list[_Feature], visits: Array, node: int = 0
) -> Tree:
    """The nodes that have a column in ``visits`` (n, nodes), less the needless questions."""
    nodes = tree.tree_
    left, right = nodes.children_left[node], nodes.children_right[node]
    if not 0 < left < visits.shape[1]:
        return int(tree.classes_[nodes.value[node, 0].argmax()])
    below, above = (_pruned(tree, features, visits, child) for child in (left, right))
    if below == above:
        return below
    feature = features[nodes.feature[node]]
    low, high = feature.values[visits[:, left]].max(), feature.values[visits[:, right]].min()
    return feature.fork(float(low), float(high), above, below)


def _features(result: FitResult, rows: Array) -> list[_Feature]:
    dataset, features = result.dataset, []
    scales = dict(dataset.preparation.scales)
    for name in dataset.variables:
        numbers = own_values(result, name)
        known = np.isfinite(numbers)
        if not (own := numbers[rows][known[rows]]).size:
            continue
        usual = float(np.quantile(own, 0.5, method="lower"))
        values = np.where(known[rows], numbers[rows], usual)
        answers, has_gaps = scales.get(name, ()), not known[result.assigned].all()
        every = tuple(answer for answer, _ in answers)
        features.append(_Feature(name, values, usual, has_gaps, answers, every))
    for name, codes, levels in zip(dataset.categories, result.codes.T, result.levels, strict=True):
        has_gaps = bool(np.isnan(codes[result.assigned]).any())
        features += [
            _Feature(name, 1.0 * (codes[rows] == code), 0, has_gaps, ((level, 1),), levels)
            for code, level in enumerate(levels)
        ]
    return features
