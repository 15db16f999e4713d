"""A prediction, and the answer that it unlocks."""

import streamlit as st

from emlib.lessons.common.lesson import Question


def ask(question: Question, topic: str, run: str) -> bool:
    """Whether the answer is out. It stays out as controls change the run, and follows them."""
    guesses: dict[str, tuple[int | None, str]] = st.session_state.setdefault("guesses", {})
    answered = topic in guesses
    guess, guessed_run = guesses.get(topic, (None, run))
    if guessed_run != run:
        guess = None  # it was a guess about another run

    def choose(choice: int | None) -> None:
        guesses[topic] = choice, run

    def hide() -> None:
        guesses.pop(topic, None)

    with st.container(border=True, gap="xsmall", key="lesson_question"):
        st.markdown(f"**Predict.** {question.text}")
        for index, choice in enumerate(question.choices):
            is_right = answered and index == question.right
            mark = "check" if is_right else "close" if index == guess else "radio_button_unchecked"
            st.button(
                choice,
                key=f"choice_{index}",
                icon=f":material/{mark}:",
                type="primary" if is_right else "secondary",
                width="stretch",
                on_click=choose,
                args=(index,),
            )
        if answered:
            with st.container(key="lesson_answer"):
                st.markdown(f"{_verdict(guess, question.right)} {question.answer}")
        st.button(
            "Hide the answer" if answered else "Just show me",
            key="lesson_reveal",
            type="tertiary",
            on_click=hide if answered else lambda: reveal(topic, run),
        )
    return answered


def reveal(topic: str, run: str) -> None:
    """Show the answer with no guess."""
    st.session_state.guesses[topic] = None, run


def _verdict(guess: int | None, right: int) -> str:
    if guess is None:
        return "**Answer.**"
    return ":green[**Right.**]" if guess == right else ":red[**Not quite.**]"
