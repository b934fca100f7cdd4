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

N_FOLDS = 5
# A person can follow this many rules, or one for each cluster, of this many questions each.
_MOST_RULES, _MOST_QUESTIONS = 8, 4
# A tree of a few leaves learns little more from further rows.
_MOST_ROWS, _LEAST_ROWS, _MOST_CELLS = 5000, 500, 500_000


@dataclass(frozen=True, eq=False)
class _Feature:
    """A column's values as ranks, since scikit-learn's trees keep only seven digits.

    Attributes
    ----------
    ranks : (n,) each row's place among the ``values``. A gap has the ``usual`` one, the median's.
    answers : for ordered answers, the one at each value; for a category, the level that is 1
    every : all of the column's answers; none for numbers
    """

    column: str
    ranks: Array
    values: Array
    usual: int
    has_gaps: bool
    answers: tuple[tuple[str, float], ...] = ()
    every: tuple[str, ...] = ()

    def fork(self, threshold: float, above: Tree, below: Tree) -> Fork:
        last = int(threshold)
        is_gap_above = self.usual > last
        if not self.every:
            limit = roundest(*self.values[last : last + 2].tolist())
            gap = is_gap_above if self.has_gaps else None
            return Fork(Threshold(self.column, limit, gap), above, below)
        # A blank is none of the answers, so the question is on those that it does not go with.
        chosen = [a for a, score in self.answers if (score > self.values[last]) != is_gap_above]
        question = Choice(
            self.column, tuple(chosen), self.every, self.has_gaps, len(self.answers) > 1
        )
        return Fork(question, *((below, above) if is_gap_above else (above, below)))


@dataclass(frozen=True, eq=False)
class GrownTree:
    """``accuracy`` is by cross-validation, and NaN with too few rows for that."""

    tree: Tree
    accuracy: float


def grow_tree(result: FitResult) -> GrownTree:
    """The fewest leaves within one standard error of the best, if they reach as many clusters."""
    rows = np.flatnonzero(all_weights := counted_weights(result))
    n_columns = result.parameters.n_features + sum(map(len, result.levels))
    most = int(np.clip(_MOST_CELLS // n_columns, _LEAST_ROWS, _MOST_ROWS))
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:most])
    clusters, weights = result.clusters[rows], all_weights[rows]
    if len(rows) < N_FOLDS or len(np.unique(clusters)) < 2:
        commonest = int(np.bincount(clusters, weights, result.n_clusters).argmax())
        return GrownTree(commonest, 1.0 if len(np.unique(clusters)) == 1 else np.nan)

    features = _features(result, rows)
    ranks = np.column_stack([feature.ranks for feature in features]).astype(np.float32)
    sizes = np.arange(1, max(_MOST_RULES, result.n_clusters) + 1)

    def grow(part: Array | slice) -> DecisionTreeClassifier:
        tree = DecisionTreeClassifier(
            max_depth=_MOST_QUESTIONS, max_leaf_nodes=int(sizes[-1]), random_state=0
        )
        return tree.fit(ranks[part], clusters[part], sample_weight=weights[part])

    is_right = np.empty((len(sizes), len(rows)), bool)
    for seen, unseen in KFold(N_FOLDS, shuffle=True, random_state=0).split(ranks):
        is_right[:, unseen] = staged_predict(grow(seen), ranks[unseen], sizes) == clusters[unseen]
    accuracies, whole = is_right @ weights / weights.sum(), grow(slice(None))
    best = accuracies.max()
    error = np.sqrt(max(best * (1 - best), 0) * squared_weights(weights).sum()) / weights.sum()
    reach = np.array([len(np.unique(own)) for own in staged_predict(whole, ranks, sizes)])
    is_enough = (accuracies >= best - error) & (reach >= reach[accuracies.argmax()])
    chosen = int(is_enough.argmax())
    tree = _pruned(whole, features, 0, 2 * sizes[chosen] - 1)
    return GrownTree(tree, min(float(accuracies[chosen]), 1.0))


def staged_predict(tree: DecisionTreeClassifier, ranks: Array, sizes: Array) -> Array:
    """What the tree said (sizes, n) when it had each number of leaves.

    It grows best first and numbers its nodes as it goes, so with L leaves it had the first 2L − 1.
    """
    visited = tree.decision_path(ranks).toarray() * np.arange(tree.tree_.node_count)
    ends = np.maximum.accumulate(visited, axis=1)[
        :, np.minimum(2 * sizes - 1, visited.shape[1]) - 1
    ]
    return np.asarray(tree.classes_[tree.tree_.value[:, 0].argmax(axis=1)][ends.T])


def _pruned(tree: DecisionTreeClassifier, features: list[_Feature], node: int, end: int) -> Tree:
    """The nodes before ``end``, without the questions whose answer makes no difference."""
    nodes = tree.tree_
    if not 0 < (left := nodes.children_left[node]) < end:
        return int(tree.classes_[nodes.value[node, 0].argmax()])
    below, above = (_pruned(tree, features, to, end) for to in (left, nodes.children_right[node]))
    if below == above:
        return below
    return features[nodes.feature[node]].fork(nodes.threshold[node], above, below)


def _features(result: FitResult, rows: Array) -> list[_Feature]:
    dataset, features = result.dataset, []
    scales = dict(dataset.preparation.scales)
    for name in dataset.variables:
        numbers = own_values(result, name)
        known = np.isfinite(numbers)
        if not (own := numbers[rows][known[rows]]).size:
            continue
        values = np.unique(own)
        usual = int(values.searchsorted(np.quantile(own, 0.5, method="lower")))
        ranks = np.where(known[rows], values.searchsorted(numbers[rows]), usual)
        answers, has_gaps = scales.get(name, ()), not known[result.assigned].all()
        every = tuple(answer for answer, _ in answers)
        features.append(_Feature(name, ranks, values, usual, has_gaps, answers, every))
    for name, codes, levels in zip(dataset.categories, result.codes.T, result.levels, strict=True):
        has_gaps = bool(np.isnan(codes[result.assigned]).any())
        features += [
            _Feature(name, codes[rows] == code, np.arange(2), 0, has_gaps, ((level, 1),), levels)
            for code, level in enumerate(levels)
        ]
    return features
