// Formats 1 and 2 forwarded events before the transaction, so after a crash an event could be
// forwarded again: by the same release, or by this one if the crash came just before the upgrade.

/** The header in which they gave an event's origin. */
export const OLD_ORIGIN_HEADER = 'shoal-origin';

interface Place {
  partition: number;
  offset: number;
}

/**
 * `marks` holds, for each input partition, the offset of the last event that an old release forwarded
 * from it. A sender forwarded in order, so an event at or before that offset is a repeat.
 */
export function isRepeatedForward(
  marks: Place[],
  { partition, offset }: Place,
  isOld: boolean,
): boolean {
  const mark = marks.find((each) => each.partition === partition);
  if (mark && offset <= mark.offset) return true;
  if (isOld && mark) mark.offset = offset;
  else if (isOld) marks.push({ partition, offset });
  return false;
}
