// Formats 1 and 2 forwarded events before the transaction, so after a crash an event could be
// forwarded again: by the same release, or by this one if the crash came just before the upgrade.

/** The header in which those formats gave a forwarded event's source partition and offset. */
export const OLD_ORIGIN_HEADER = 'shoal-origin';

interface Place {
  partition: number;
  offset: number;
}

/**
 * Whether a forwarded event is a duplicate. `marks` holds, for each input partition, the offset of
 * the last event that an old release forwarded from it. Events were forwarded in order, so one at
 * or before that offset is a duplicate.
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
