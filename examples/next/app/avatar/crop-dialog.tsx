import { type SyntheticEvent, useState } from "react";
import ReactCrop, { centerCrop, makeAspectCrop, type PercentCrop } from "react-image-crop";
import "react-image-crop/dist/ReactCrop.css";
import type { Edits } from "renditor";

interface CropDialogProps {
  url: string;
  /** Gets no crop if the visitor cancels. */
  onClose(crop: Edits["crop"]): void;
}

const showModal = (dialog: HTMLDialogElement | null) => dialog?.showModal();
const toFractions = ({ x, y, width, height }: PercentCrop) => [x / 100, y / 100, width / 100, height / 100] as const;

export function CropDialog({ url, onClose }: CropDialogProps) {
  const [crop, setCrop] = useState<PercentCrop>();
  const [minSide, setMinSide] = useState(0);

  function startInCenter({ currentTarget: { width, height } }: SyntheticEvent<HTMLImageElement>) {
    setCrop(centerCrop(makeAspectCrop({ unit: "%", width: 100 }, 1, width, height), width, height));
    // A smaller crop would leave no room for a finger between its handles.
    setMinSide(Math.min(56, width, height));
  }

  function close({ currentTarget: { returnValue } }: SyntheticEvent<HTMLDialogElement>) {
    onClose(returnValue === "save" && crop ? toFractions(crop) : undefined);
  }

  return (
    <dialog ref={showModal} onClose={close} aria-labelledby="crop-title">
      {/* The focus starts here, so that Tab goes to the crop before the buttons. */}
      <h2 id="crop-title" tabIndex={-1}>
        Crop your avatar
      </h2>
      <p>Drag the circle to move it, and a corner to resize it.</p>
      <p className="keys">Or use Tab and the arrow keys. Hold Shift for larger steps.</p>
      <ReactCrop
        crop={crop}
        onChange={(_pixels, percent) => setCrop(percent)}
        aspect={1}
        minWidth={minSide}
        minHeight={minSide}
        circularCrop
        keepSelection
      >
        <img src={url} alt="The file that you chose" onLoad={startInCenter} />
      </ReactCrop>
      <form method="dialog">
        <button type="submit" value="save" className="button">
          Save
        </button>
        <button type="submit" className="button plain">
          Cancel
        </button>
      </form>
    </dialog>
  );
}
