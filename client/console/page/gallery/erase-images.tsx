import { useState } from "preact/hooks";
import { describeCounts, totalOf } from "../../../library/erasure/words.ts";
import type { ErasureReceipt } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Confirm, Dialog } from "../parts/dialog.tsx";
import { KeyList, Problem, Waiting } from "../parts/notices.tsx";
import { call } from "../server.ts";
import { count } from "../words.ts";

const Receipt = ({ receipt, keys, onClose }: { receipt: ErasureReceipt; keys: string[]; onClose(): void }) => (
  <Dialog title="Erasure receipt" onClose={onClose}>
    <p>{totalOf(receipt) > 0 ? `Erased ${describeCounts(receipt)}.` : "Nothing was erased."}</p>
    <KeyList keys={keys} />
    <h3>What remains</h3>
    <ul class="bullets">
      {receipt.remaining.map((sentence) => (
        <li key={sentence}>{sentence}</li>
      ))}
    </ul>
    <footer>
      <button type="button" autofocus onClick={onClose}>
        Done
      </button>
    </footer>
  </Dialog>
);

interface EraseProps {
  keys: string[];
  onClose(): void;
  /** Also called after a failure, which may have come part of the way through. */
  onChanged(): void;
}

export function EraseImages({ keys, onClose, onChanged }: EraseProps) {
  const { value: counts, error } = useLoaded((signal) => call("erase", { keys, dryRun: true }, signal), keys);
  const [receipt, setReceipt] = useState<ErasureReceipt>();
  if (receipt) return <Receipt receipt={receipt} keys={keys} onClose={onClose} />;

  return (
    <Confirm
      title={`Erase ${count(keys.length, "image")} for good?`}
      action="Erase"
      dangerous
      isWaiting={!counts || totalOf(counts) === 0}
      onConfirm={() => call("erase", { keys, dryRun: false }).then(setReceipt).finally(onChanged)}
      onClose={onClose}
    >
      <KeyList keys={keys} />
      {!counts && !error && <Waiting>Counting what is stored…</Waiting>}
      <Problem message={error} />
      {counts && (
        <p role="status" class="notice warn">
          {totalOf(counts) > 0
            ? `This removes ${describeCounts(counts)}. It can't be undone, even with history.`
            : "Nothing is stored, so there is nothing to erase."}
        </p>
      )}
    </Confirm>
  );
}
