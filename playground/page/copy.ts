/** In milliseconds: how long a button tells what came of a click. */
const NOTICE_TIME = 2000;

/** `textToCopy` throws, with words for the button, where there is nothing to copy. */
export function copyOnClick(button: HTMLElement, textToCopy: () => string): void {
  const label = button.textContent;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const copy = async (): Promise<string> => {
    const text = textToCopy();
    // A page that came over plain HTTP has no clipboard.
    const written = navigator.clipboard?.writeText(text) ?? Promise.reject();
    return written.then(
      () => "Copied",
      () => "The browser did not allow it",
    );
  };
  button.addEventListener("click", async () => {
    button.textContent = await copy().catch(({ message }: Error) => message);
    clearTimeout(timer);
    timer = setTimeout(() => button.replaceChildren(label), NOTICE_TIME);
  });
}
