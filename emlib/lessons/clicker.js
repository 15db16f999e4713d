// Leads a lecture's clicker through a part: its run, its answer, its numbers, and on to the next.

/**
 * @param {object} component
 * @param {HTMLElement & { place?: string, listening?: AbortController }} component.parentElement
 * @param {{ place: string, run: string, answered: boolean }} component.data
 * @param {(name: string, value: object) => void} component.setTriggerValue
 */
export default function ({ parentElement, data, setTriggerValue }) {
  const page = parentElement.closest("[data-testid=stMain]");
  if (parentElement.place !== data.place) page.scrollTo(0, 0);
  parentElement.place = data.place;

  /** @param {CustomEvent} event what the player's `turn` sends */
  const onTurn = (event) => {
    const { direction, run, atEnd } = event.detail;
    event.detail.paced = true;
    const numbers = page.querySelector(".st-key-lesson_working")?.getBoundingClientRect();
    const moreBelow = data.answered && numbers?.bottom > innerHeight + 1;
    const scrolled = page.scrollTop > 1;
    if (run === data.run && !atEnd && !scrolled) return;
    event.preventDefault();
    if (run !== data.run) return; // the player still has the last part's run
    if (direction > 0 ? moreBelow : scrolled) page.scrollBy(0, direction * 0.85 * innerHeight);
    else setTriggerValue("turn", { direction, place: data.place, answered: data.answered });
  };
  parentElement.listening?.abort(); // this function runs again whenever `data` changes
  parentElement.listening = new AbortController();
  const { signal } = parentElement.listening;
  document.addEventListener("em-turn", /** @type {EventListener} */ (onTurn), { signal });
  return () => parentElement.listening.abort();
}
