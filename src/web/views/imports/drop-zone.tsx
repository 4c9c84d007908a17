import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { addressOf } from '../../address.js';
import { Problem } from '../../blocks.js';
import { Icon } from '../../icons.js';
import { useFileLoad } from './file-load.js';

export function DropZone(): VNode {
  const { choose } = useFileLoad();
  const [isOver, setOver] = useState(false);
  const [hasMany, setMany] = useState(false);
  const take = (files: FileList | null | undefined): void => {
    setMany(files != null && files.length > 1);
    if (files?.length !== 1) return;
    choose(files[0]);
    location.hash = addressOf('imports');
  };
  const hover = (event: DragEvent): void => {
    event.preventDefault();
    setOver(event.type === 'dragover');
    if (event.type === 'drop') take(event.dataTransfer?.files);
  };
  return (
    <label
      class={isOver ? 'drop over' : 'drop'}
      onDragOver={hover}
      onDragLeave={hover}
      onDrop={hover}
    >
      <Icon name="imports" />
      <b>Drop a file here, or choose one</b>
      <small>
        Sales, customers or products, as CSV, JSON, a spreadsheet or Parquet. You check it before
        anything is loaded.
      </small>
      {hasMany && <Problem>Drop one file at a time, or a zip of them all.</Problem>}
      <input type="file" onChange={({ currentTarget }) => take(currentTarget.files)} />
    </label>
  );
}
