"""Check all of a user's settings, including the sections that this command will never read."""

from pkgutil import resolve_name

from cabot_common.files import Settings

# By name, so that only the models of changed sections are imported.
MODELS = {
    "assemblies": "cabot_models.assemblies.experiment:AssembliesConfig",
    "attachment": "cabot_models.attachment.config:AttachmentConfig",
    "cognitive_map": "subsystems.cognitive_map.config:MapConfig",
    "context": "cabot_models.context.experiment:ContextConfig",
    "control": "subsystems.control:ControlConfig",
    "doors": "cabot_models.doors.experiment:DoorsConfig",
    "learn": "launch.evaluation.episodes:LearnConfig",
    "matching": "cabot_models.matching.experiment:MatchingConfig",
    "novelty": "cabot_models.novelty.experiment:NoveltyConfig",
    "parser": "subsystems.parser.config:ParserConfig",
    "planning": "subsystems.planning.config:PlanningConfig",
    "pong": "cabot_models.pong.match:PongConfig",
    "reinforcement": "subsystems.reinforcement.config:ReinforcementConfig",
    "rules": "cabot_models.rules.experiment:RulesConfig",
    "schedules": "subsystems.schedule:Schedules",
    "vision": "subsystems.vision.config:VisionConfig",
    "world": "world.local:WorldConfig",
}


def check_sections(settings: Settings) -> None:
    """Raise `InputError` for the first changed section that is wrong."""
    changed = dict.fromkeys(name for _, change in settings.changes for name in change)
    for section in changed:
        if section in MODELS and not settings.is_users(section):
            settings.get(section, resolve_name(MODELS[section]))
    if "plans" in changed:
        resolve_name("subsystems.planning.reading:read_sources")(settings)
    if changed.keys() & {"lexicon", "grammar"} and "core" in settings.packs:
        resolve_name("subsystems.parser.language.reading:read_language")(settings)
