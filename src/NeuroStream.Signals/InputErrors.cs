namespace NeuroStream.Signals;

internal static class InputErrors
{
    /// <summary>Runs library code, whose errors cannot know which file they are about.</summary>
    public static T About<T>(string subject, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw new InputException($"{subject}: {error.Message}", error);
        }
    }

    public static void About(string subject, Action work) => About(subject, () =>
    {
        work();
        return true;
    });
}
