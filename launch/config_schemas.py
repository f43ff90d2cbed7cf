"""Check all of a user's settings, including the sections that this command will never read."""

from pkgutil import resolve_name

from cabot_common.files import Settings

# By name, so that only the models of changed sections are imported.
MODELS = {
    "agent": "subsystems.agent:AgentConfig",
    "assemblies": "cabot_models.assemblies.experiment:AssembliesConfig",
    "attachment": "cabot_models.attachment.config:AttachmentConfig",
    "cognitive_map": "subsystems.cognitive_map.config:MapConfig",
    "context": "cabot_models.context.experiment:ContextConfig",
    "control": "subsystems.control:ControlConfig",
    "doors": "cabot_models.doors.experiment:DoorsConfig",
    "grammar": "subsystems.parser.language.grammar:Grammar",
    "lexicon": "subsystems.parser.language.lexicon:LexiconFile",
    "matching": "cabot_models.matching.experiment:MatchingConfig",
    "novelty": "cabot_models.novelty.experiment:NoveltyConfig",
    "parser": "subsystems.parser.config:ParserConfig",
    "planning": "subsystems.planning.language:PlanningConfig",
    "plans": "subsystems.planning.language:PlanFiles",
    "pong": "cabot_models.pong.match:PongConfig",
    "reinforcement": "subsystems.reinforcement.config:ReinforcementConfig",
    "rules": "cabot_models.rules.experiment:RulesConfig",
    "schedules": "subsystems.schedule:Schedules",
    "vision": "subsystems.vision.config:VisionConfig",
    "world": "world.local:WorldConfig",
}


def check_sections(settings: Settings) -> None:
    """Raise `InputError` for the first changed section that is wrong."""
    for section in dict.fromkeys(name for _, change in settings.changes for name in change):
        settings.get(section, resolve_name(MODELS[section]))
