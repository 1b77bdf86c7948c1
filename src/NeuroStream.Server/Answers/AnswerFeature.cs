using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using NeuroStream.Experiments;

namespace NeuroStream.Server;

/// <summary>The answer service. It follows the pipeline with the usual settings unless the host supplies its own <see cref="LiveAnswers"/>.</summary>
internal sealed class AnswerFeature : IServerFeature
{
    public void AddServices(IServiceCollection services, ServerContext context) =>
        services.TryAddSingleton(_ => LiveAnswers.Follow(context.Pipeline, new()));

    public void Map(WebApplication app, ServerContext context)
    {
        // Made now and not at the first call, so that it misses no trial.
        app.Services.GetRequiredService<LiveAnswers>();
        app.MapGrpc<AnswerService>(V1.AnswerService.Descriptor);
    }
}
