import { useState } from "preact/hooks";
import type { Entry, Issue } from "../../api.ts";
import { messageOf } from "../server.ts";
import { isMap } from "./draft.ts";

interface JsonFormProps {
  entry: Entry;
  issues: readonly Issue[];
  /** Given nothing while the text is not a record. */
  onChange(entry: Entry | undefined): void;
}

const pathText = (path: Issue["path"]) =>
  path.map((step, at) => (typeof step === "number" ? `[${step}]` : `${at > 0 ? "." : ""}${step}`)).join("");

export function JsonForm({ entry, issues, onChange }: JsonFormProps) {
  const [{ text, fault }, setState] = useState({ text: JSON.stringify(entry, null, 2), fault: "" });
  function edit(text: string) {
    try {
      const parsed: unknown = JSON.parse(text.trim());
      if (!isMap(parsed)) throw new Error("A record must be one JSON object.");
      setState({ text, fault: "" });
      onChange(parsed);
    } catch (error) {
      setState({ text, fault: messageOf(error) });
      onChange(undefined);
    }
  }
  const faults = fault ? [fault] : issues.map(({ path, message }) => `${pathText(path)}: ${message}`);
  return (
    <section class="panel">
      <textarea
        class="json"
        aria-label="The record as JSON"
        aria-invalid={faults.length > 0}
        spellcheck={false}
        rows={Math.max(12, text.split("\n").length + 1)}
        value={text}
        onInput={(event) => edit(event.currentTarget.value)}
      />
      {faults.map((one) => (
        <p key={one} class="issue" role="alert">
          {one}
        </p>
      ))}
      {fault && <small>Fix this to go back to the form, or discard your changes.</small>}
    </section>
  );
}
