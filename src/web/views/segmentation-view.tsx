import type { ComponentChildren, VNode } from 'preact';
import { NoSuch, namedIn, Tabs } from '../controls.js';
import { useScene } from '../scene.js';
import type { Segmentation } from '../segmentations.js';
import { WaitingNotice } from './waiting.js';

interface Props {
  view: string;
  children(current: Segmentation): ComponentChildren;
}

/** Tabs for the segmentations, above a view of the one that the address names. */
export function SegmentationView({ view, children }: Props): VNode {
  const { segmentations, subject } = useScene();
  if (segmentations.length === 0) return <WaitingNotice />;
  const current = namedIn(segmentations, subject);
  return (
    <>
      <Tabs view={view} among={segmentations} current={current?.name} />
      {current ? children(current) : <NoSuch kind="segmentation" name={subject} />}
    </>
  );
}
