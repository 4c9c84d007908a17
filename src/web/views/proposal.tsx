import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ProposalSummary } from '../../engine/overview.js';
import { Card, Note, Table } from '../blocks.js';
import { Confirm } from '../dialog.js';
import { count, plural } from '../format.js';
import { useClient, useScene } from '../scene.js';
import type { Segmentation } from '../segmentations.js';

interface Proposed {
  segmentation: Segmentation;
  proposal: ProposalSummary;
}

/** A row for each proposed segment, with where its members would come from. */
export function InflowTable({ proposal }: { proposal: ProposalSummary }): VNode {
  const rows = proposal.segments.map(({ name, size, from }) => [
    name,
    Object.entries(from).map(([source, members]) => (
      <span key={source} class="tag">{`${count(members)} ${source}`}</span>
    )),
    count(size),
  ]);
  return (
    <Table
      label="Who would go where"
      head={['New segment', 'From', 'Size']}
      rows={rows}
      kind="moves"
    />
  );
}

function explanationOf({ segmentation: { members, segments }, proposal }: Proposed): string {
  const findings: Record<ProposalSummary['kind'], string> = {
    names: 'Some segments’ names no longer describe their members, so Shoal suggests new names.',
    fit: `Your ${members} now fall into different groups, so Shoal suggests redrawing the segments.`,
    k: `Your ${members} now fall into ${proposal.segments.length} groups rather than ${segments.length}.`,
    borders:
      'The limits between the scores no longer divide your customers evenly, so Shoal suggests new ones.',
  };
  return `${findings[proposal.kind]} About ${plural(proposal.moved, members.slice(0, -1))} would get another label.`;
}

function Review({ onClose, ...proposed }: Proposed & { onClose(): void }): VNode {
  const { segmentation, proposal } = proposed;
  const client = useClient();
  const adopt = async (): Promise<string> => {
    const { moved } = await client.adopt(segmentation.name, proposal.id);
    return `Adopted. About ${count(moved)} will have their new label in a moment.`;
  };
  return (
    <Confirm
      title={`Proposal ${proposal.id} for ${segmentation.title}`}
      verb="Adopt this proposal"
      act={adopt}
      onClose={onClose}
    >
      <p>{explanationOf(proposed)}</p>
      <InflowTable proposal={proposal} />
      <Note>
        Audiences and other systems that use these segments will see each change. Adopting cannot be
        undone.
      </Note>
      <details class="note">
        <summary>Technical reason</summary>
        {proposal.reason}
      </details>
    </Confirm>
  );
}

export function Proposals(): VNode {
  // The dialog keeps the proposal that it was opened with. If another has replaced it, the service refuses.
  const [reviewed, setReviewed] = useState<Proposed>();
  const all = useScene().segmentations.flatMap((segmentation) => {
    const { proposal } = segmentation.summary;
    return proposal ? { segmentation, proposal } : [];
  });
  return (
    <>
      {all.map((each) => (
        <div key={each.segmentation.name} class="proposal">
          <Card
            title={`Proposal for ${each.segmentation.title}`}
            caption={explanationOf(each)}
            controls={
              <button type="button" class="primary" onClick={() => setReviewed(each)}>
                Review and adopt
              </button>
            }
          />
        </div>
      ))}
      {reviewed && <Review {...reviewed} onClose={() => setReviewed(undefined)} />}
    </>
  );
}
