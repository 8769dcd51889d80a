from enum import StrEnum


class Id(StrEnum):
    CHOICE = "assessment-choice"
    RULE = "assessment-rule"
    REPORT = "assessment-report"  # assets/export/callbacks.js opens the Export dialog for it
    PERIOD = "assessment-period"
    TYPED_PERIOD = "typed-period"
    IS_LATEST = "period-is-latest"  # a link then leaves the period out
    OWN = "own-rule"  # the custom rule, as the fields of a rule file
    NO_RULE = "no-rule"
    CONTENT = "assessment-content"
    DOWNLOAD = "assessment-download"
    PROBLEM = "assessment-problem"

    EDIT = "edit-rule"
    WRITE = "write-rule"
    EDITOR = "rule-editor"
    START_FROM = "rule-start-from"
    UPLOAD = "rule-upload"
    FORM = "rule-form"
    STANDING = "rule-standing"
    ADD = "add-criterion"
    FILE_PROBLEM = "rule-file-problem"
    PREVIEW = "rule-preview"
    SAVE_RULE = "save-rule"
    RULE_FILE = "rule-download"
    WRITTEN = "written-rule"  # from the editor, to be put in force
    USE = "use-rule"
