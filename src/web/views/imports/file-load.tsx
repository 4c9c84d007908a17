// The file that the user is loading. The state is held above the views, so that a load survives a
// change of view.
import { createContext, type VNode } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../base/errors.js';
import {
  type Corrections,
  type FileLoaded,
  type FilePreview,
  MOST_UPLOAD_BYTES,
  type UploadLine,
} from '../../../report/page-messages.js';
import type { Parent } from '../../blocks.js';
import type { Client } from '../../live/client.js';

export interface FileState {
  file: File;
  corrections: Corrections;
  /** The latest preview. While a request is under way, it may predate the corrections. */
  preview?: FilePreview;
  /** The request that is under way, if any. Without `progress`, the file is still being sent. */
  request?: { isLoad: boolean; progress?: Extract<UploadLine, { progress: unknown }>['progress'] };
  loaded?: FileLoaded;
  problem?: string;
}

interface FileLoad {
  state: FileState | undefined;
  /** Previews a new file. Undefined discards the current one. */
  choose(file: File | undefined): void;
  correct(corrections: Corrections): void;
  load(): void;
}

const FileLoadContext = createContext<FileLoad | undefined>(undefined);

export const useFileLoad = (): FileLoad => useContext(FileLoadContext) as FileLoad;

const AFTER_BREAK =
  ' Part of the file may be loaded. Load it again to finish: no sale counts twice.';

export function FileLoadProvider({ client, children }: Parent & { client: Client }): VNode {
  const [state, setState] = useState<FileState>();
  const running = useRef<AbortController>(undefined);

  async function upload({ file, corrections, preview }: FileState, isLoad: boolean): Promise<void> {
    const request = new AbortController();
    running.current?.abort();
    running.current = request;
    const show = (change: Partial<FileState>): void => {
      if (!request.signal.aborted) setState({ file, corrections, preview, ...change });
    };
    let hasBegun = false;
    try {
      if (file.size > MOST_UPLOAD_BYTES)
        throw new Error(
          `The page takes files of up to ${MOST_UPLOAD_BYTES / 2 ** 20} MB. Zip this one, or send it with "npx shoal send --history".`,
        );
      show({ request: { isLoad } });
      for await (const line of client.upload(file, corrections, isLoad, request.signal)) {
        if ('error' in line) throw new Error(line.error);
        if (!('progress' in line)) return show(line);
        hasBegun ||= line.progress.step === 'loading';
        show({ request: { isLoad, ...line } });
      }
      throw new Error('The response from Shoal was cut short.');
    } catch (error) {
      const cause =
        error instanceof TypeError ? 'The connection to Shoal broke.' : messageOf(error);
      show({
        preview: isLoad ? preview : undefined,
        problem: cause + (hasBegun ? AFTER_BREAK : ''),
      });
    }
  }

  const choose = (file: File | undefined): void => {
    running.current?.abort();
    if (file) upload({ file, corrections: {} }, false);
    else setState(undefined);
  };
  // Discard the file on a new sign-in, so that it is not shown to the next user.
  useEffect(() => () => choose(undefined), [client]);
  const value: FileLoad = {
    state,
    choose,
    correct: (corrections) => state && upload({ ...state, corrections }, false),
    load: () => state && upload(state, true),
  };
  return <FileLoadContext.Provider value={value}>{children}</FileLoadContext.Provider>;
}
