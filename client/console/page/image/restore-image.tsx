import type { ImageRecord } from "../../api.ts";
import { Confirm } from "../parts/dialog.tsx";
import { Picture } from "../parts/picture.tsx";
import { call, editedPictureUrl } from "../server.ts";
import { timeOf } from "../words.ts";
import type { StoredVersion } from "./history.tsx";

interface RestoreProps {
  imageKey: string;
  version: StoredVersion;
  /** Whether the key holds an image now. */
  replaces: boolean;
  onClose(): void;
  onRestore(work: Promise<ImageRecord>): Promise<void>;
}

export const RestoreImage = ({ imageKey: key, version, replaces, onClose, onRestore }: RestoreProps) => (
  <Confirm
    title="Restore this version?"
    action="Restore"
    dangerous={replaces}
    onConfirm={() => onRestore(call("restore", { key, version: version.version }))}
    onClose={onClose}
  >
    <div class="stage">
      <Picture src={editedPictureUrl(key, "large", version, version.at)} alt="The version to restore" />
    </div>
    <p>
      The version of {timeOf(version.at)} comes back if today's rules accept it.
      {replaces && " The current picture stays in the history."}
    </p>
  </Confirm>
);
