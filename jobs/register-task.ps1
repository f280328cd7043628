# Registers the nightly job with the Windows Task Scheduler. Run it from an elevated PowerShell.
# S4U runs without a stored password, and so without access to network shares.
$checkout = Split-Path -Parent $PSScriptRoot
$action = New-ScheduledTaskAction `
    -Execute "$checkout\.venv\Scripts\valveaudit.exe" `
    -Argument "run --config `"$checkout\jobs\nightly.toml`""
$trigger = New-ScheduledTaskTrigger -Daily -At "02:15"
$principal = New-ScheduledTaskPrincipal -UserId "$env:USERDOMAIN\$env:USERNAME" -LogonType S4U
$settings = New-ScheduledTaskSettingsSet -StartWhenAvailable -ExecutionTimeLimit (New-TimeSpan -Hours 2)
Register-ScheduledTask -TaskName "valveaudit" `
    -Action $action -Trigger $trigger -Principal $principal -Settings $settings
