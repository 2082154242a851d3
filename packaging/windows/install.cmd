@echo off
rem Installs Refit for this user. With /uninstall, or under the name uninstall.cmd, it removes it.
rem With /quiet it does not wait for a key.
setlocal
set "here=%~dp0"
set "home=%LOCALAPPDATA%\Refit"
set "operations=%LOCALAPPDATA%\gegl-0.4\plug-ins\refit"
rem Windows has this folder on every user's PATH.
set "launcher=%LOCALAPPDATA%\Microsoft\WindowsApps\refit.cmd"
set "profiles=%APPDATA%\GIMP\3."
set "wait=pause"
if /i "%~1"=="/quiet" set "wait=ver >nul"
if /i "%~2"=="/quiet" set "wait=ver >nul"
if /i "%~1"=="/uninstall" goto uninstall
if /i "%~n0"=="uninstall" goto uninstall

if not exist "%here%plug-ins\refit\refit.exe" (
  echo Unpack the whole zip file first, and run install.cmd from there.
  goto failed
)
set "found="
for /l %%N in (0,2,20) do if exist "%profiles%%%N" set "found=yes"
if not defined found (
  echo GIMP 3 has no profile yet. Start GIMP once, close it, and run this again.
  goto failed
)
set "stuck="
call :place "%here%gegl-0.4\plug-ins\refit" "%operations%"
for /l %%N in (0,2,20) do if exist "%profiles%%%N" (
  call :place "%here%plug-ins\refit" "%profiles%%%N\plug-ins\refit"
)
call :place "%here%command" "%home%"
call :place "%here%command\program" "%home%\program"
if defined stuck goto busy
copy /y "%here%install.cmd" "%home%\uninstall.cmd" >nul
if exist "%LOCALAPPDATA%\Microsoft\WindowsApps" >"%launcher%" echo @"%%LOCALAPPDATA%%\Refit\refit.cmd" %%*
echo Refit is installed. Start GIMP, and look under Filters, Enhance, Refit.
echo To remove it, run "%home%\uninstall.cmd".
%wait%
exit /b 0

rem place FROM TO: copies a folder's files, and its catalogues.
:place
call :files "%~1" "%~2"
if not exist "%~1\locale" exit /b
for /f %%L in ('dir /b "%~1\locale"') do call :files "%~1\locale\%%L\LC_MESSAGES" "%~2\locale\%%L\LC_MESSAGES"
exit /b

:files
if not exist "%~2" mkdir "%~2"
copy /y "%~1\*" "%~2" >nul || set "stuck=yes"
exit /b

:uninstall
if exist "%operations%" rmdir /s /q "%operations%"
if exist "%operations%" goto busy
for /l %%N in (0,2,20) do if exist "%profiles%%%N" (
  if exist "%profiles%%%N\plug-ins\refit" rmdir /s /q "%profiles%%%N\plug-ins\refit"
  del /q "%profiles%%%N\pluginrc" "%profiles%%%N\plug-in-settings\*-refit-*" "%profiles%%%N\filters\*-refit-*" >nul 2>nul
)
if exist "%launcher%" del /q "%launcher%"
echo Refit is removed.
%wait%
cd /d "%TEMP%"
rem In one line, as this file may be among those that go.
(if exist "%home%" rmdir /s /q "%home%") & exit /b 0

:busy
echo A file could not be changed. Close GIMP, and run this again.
:failed
%wait%
exit /b 1
