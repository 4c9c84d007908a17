// The area under the ROC curve: the chance that a positive case scores above a negative one, with a
// tie counting half. Hanley and McNeil, "The Meaning and Use of the Area under a Receiver Operating
// Characteristic (ROC) Curve" (Radiology, 1982).
//
//   auc([0.1, 0.4, 0.35, 0.8], [false, false, true, true]); // 0.75

/** Null unless there are cases of both kinds. */
export function auc(scores: readonly number[], isPositive: readonly boolean[]): number | null {
  const positives = Float64Array.from(scores.filter((_, i) => isPositive[i])).sort();
  const negatives = Float64Array.from(scores.filter((_, i) => !isPositive[i])).sort();
  if (positives.length === 0 || negatives.length === 0) return null;
  let below = 0;
  let notAbove = 0;
  let wins = 0;
  for (const score of positives) {
    while (below < negatives.length && negatives[below] < score) below++;
    while (notAbove < negatives.length && negatives[notAbove] <= score) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return wins / (positives.length * negatives.length);
}
